import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import fsp from 'node:fs/promises';
import path from 'node:path';
import { systemCode } from '../../../src-shared/contract/download-error.ts';
import { syncFolder } from '../files/folder.ts';

/** A reference has the form `file:offset:length`. */
function parseReference(reference: string): { name: string; offset: number; length: number } {
  const [name = '', offset, length] = reference.split(':');
  return { name: path.basename(name), offset: Number(offset), length: Number(length) };
}

/**
 * Stores secrets outside the database, so that backups never contain them, in files that only this user can read.
 * Secrets saved together share a file, with one line of JSON each. The database stores a reference to the line.
 */
export class Vault {
  readonly #folder: string;
  /** Whether anything refers to a secret whose reference starts with this. */
  readonly #isReferenced: (prefix: string) => boolean;

  constructor(dataFolder: string, isReferenced: (prefix: string) => boolean) {
    this.#folder = path.join(dataFolder, 'secrets');
    this.#isReferenced = isReferenced;
  }

  /** Saves the secrets durably, and returns a reference for each (null for null). Equal secrets share a line. */
  async save(secrets: readonly unknown[]): Promise<(string | null)[]> {
    const name = randomUUID();
    const lines = new Map<string, string>();
    let offset = 0;
    const references = secrets.map((secret) => {
      if (secret === null) return null;
      const line = `${JSON.stringify(secret)}\n`;
      const known = lines.get(line);
      if (known) return known;
      const length = Buffer.byteLength(line);
      const reference = `${name}:${offset}:${length}`;
      lines.set(line, reference);
      offset += length;
      return reference;
    });
    if (lines.size > 0) await this.#write(name, [...lines.keys()].join(''));
    return references;
  }

  /** Returns null if the secret is gone, as it may be after the database was restored from a backup. */
  read<Secret>(reference: string | null): Secret | null {
    if (reference === null) return null;
    const { name, offset, length } = parseReference(reference);
    const line = Buffer.alloc(length);
    let descriptor: number | undefined;
    try {
      descriptor = fs.openSync(path.join(this.#folder, name), 'r');
      fs.readSync(descriptor, line, 0, length, offset);
      return JSON.parse(line.toString()) as Secret;
    } catch (error) {
      if (error instanceof SyntaxError || systemCode(error) === 'ENOENT') return null;
      throw error;
    } finally {
      if (descriptor !== undefined) fs.closeSync(descriptor);
    }
  }

  /** Overwrites with spaces each of these secrets that nothing refers to, and deletes a file once it is unused. */
  release(references: Iterable<string>): void {
    for (const reference of references) {
      const { name, offset, length } = parseReference(reference);
      const file = path.join(this.#folder, name);
      try {
        if (!this.#isReferenced(name)) fs.rmSync(file, { force: true });
        else if (!this.#isReferenced(reference)) blank(file, offset, length);
      } catch {
        // The file is already gone, or cannot be changed now. A later `sweep` deletes it once it is unused.
      }
    }
  }

  /** Deletes the files that nothing refers to, which a crash can leave behind. */
  sweep(): void {
    // A bare file name, as a reference, stands for the whole file.
    if (fs.existsSync(this.#folder))
      this.release(fs.readdirSync(this.#folder).filter((name) => !this.#isReferenced(name)));
  }

  async #write(name: string, text: string): Promise<void> {
    const file = path.join(this.#folder, name);
    await fsp.mkdir(this.#folder, { recursive: true, mode: 0o700 });
    try {
      await fsp.writeFile(file, text, { mode: 0o600, flag: 'wx', flush: true });
    } catch (error) {
      await fsp.rm(file, { force: true });
      throw error;
    }
    await syncFolder(this.#folder);
  }
}

function blank(file: string, offset: number, length: number): void {
  const descriptor = fs.openSync(file, 'r+');
  try {
    fs.writeSync(descriptor, ' '.repeat(length - 1), offset);
  } finally {
    fs.closeSync(descriptor);
  }
}
