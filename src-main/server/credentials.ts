// The server's persistent secrets, kept in files of the data folder that only this user can read.
import { appendFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { digest, matchesSecret, newSecret } from './guards.ts';

const TOKEN_FILE = 'remote-token';
const PAIRINGS_FILE = 'paired-browsers';
const userOnly = { mode: 0o600, flush: true };

async function readOrEmpty(file: string): Promise<string> {
  try {
    return await readFile(file, 'utf8');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  }
}

/**
 * Reads the access token, creating it on first use. It is kept between runs so that bookmarks and clients keep
 * working.
 */
export async function storedToken(folder: string): Promise<string> {
  const file = path.join(folder, TOKEN_FILE);
  const stored = (await readOrEmpty(file)).trim();
  if (stored) return stored;
  const token = newSecret();
  await mkdir(folder, { recursive: true, mode: 0o700 });
  await writeFile(file, `${token}\n`, userOnly);
  return token;
}

/**
 * The paired browser extensions. The file has one line for each: a hash of its key, then its name. Deleting a line
 * unpairs that browser immediately.
 */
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
    await appendFile(this.#file, `${this.#hashKey(key)} ${browser}\n`, userOnly);
    return key;
  }

  async has(key: string): Promise<boolean> {
    const hash = this.#hashKey(key);
    const lines = (await readOrEmpty(this.#file)).split('\n');
    return lines.some((line) => matchesSecret(line.split(' ', 1)[0], hash));
  }

  /** The hash includes the token, so that replacing the token also revokes every pairing. */
  #hashKey(key: string): string {
    return digest(`${this.#token}\n${key}`).toString('hex');
  }
}
