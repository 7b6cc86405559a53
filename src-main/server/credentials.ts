// The secrets that outlive a run, in files of the data folder that only this user can read.
import { appendFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { digest, isSecret, newSecret } from './guards.ts';

const TOKEN_FILE = 'remote-token';
const PAIRINGS_FILE = 'paired-browsers';
const userOnly = { mode: 0o600, flush: true };

async function readIfThere(file: string): Promise<string> {
  try {
    return await readFile(file, 'utf8');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  }
}

/** The same on each run, so that bookmarks and clients keep working. */
export async function storedToken(folder: string): Promise<string> {
  const file = path.join(folder, TOKEN_FILE);
  const stored = (await readIfThere(file)).trim();
  if (stored) return stored;
  const token = newSecret();
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(file, `${token}\n`, userOnly);
  return token;
}

/** One line for each paired browser: a digest of its key, then its name. Deleting the line unpairs it at once. */
export class Pairings {
  readonly #file: string;
  readonly #token: string;

  constructor(folder: string, token: string) {
    this.#file = path.join(folder, PAIRINGS_FILE);
    this.#token = token;
  }

  /** Returns the browser's key. */
  async add(browser: string): Promise<string> {
    const key = newSecret();
    await appendFile(this.#file, `${this.#seal(key)} ${browser}\n`, userOnly);
    return key;
  }

  async has(key: string): Promise<boolean> {
    const sealed = this.#seal(key);
    const lines = (await readIfThere(this.#file)).split('\n');
    return lines.some((line) => isSecret(line.split(' ', 1)[0], sealed));
  }

  /** The token is part of it, so that replacing a token also undoes what was paired under it. */
  #seal(key: string): string {
    return digest(`${this.#token}\n${key}`).toString('hex');
  }
}
