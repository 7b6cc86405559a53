import fs from 'node:fs/promises';
import path from 'node:path';
import { unlessMissing } from '../../files/disk-errors.ts';

const TEMPORARY_SUFFIX = '.tmp';

/**
 * The part folder of a film, with one file for each segment. A file gets its name only once it is checked and synced,
 * so after a crash the folder itself says what has been downloaded.
 */
export class SegmentStore {
  readonly folder: string;
  /** By file name. */
  readonly #sizes = new Map<string, number>();
  #bytes = 0;

  constructor(folder: string) {
    this.folder = folder;
  }

  get bytes(): number {
    return this.#bytes;
  }

  async open(): Promise<void> {
    for (const name of (await unlessMissing(fs.readdir(this.folder))) ?? []) {
      // Only the files of segments have no extension.
      if (!path.extname(name)) this.#count(name, (await fs.stat(this.pathOf(name))).size);
    }
  }

  pathOf(name: string): string {
    return path.join(this.folder, name);
  }

  /** Undefined if the file is not stored. */
  sizeOf(name: string): number | undefined {
    return this.#sizes.get(name);
  }

  has(name: string): boolean {
    return this.#sizes.has(name);
  }

  async write(name: string, bytes: Buffer): Promise<void> {
    const temporary = this.pathOf(name + TEMPORARY_SUFFIX);
    await fs.writeFile(temporary, bytes, { flush: true });
    await fs.rename(temporary, this.pathOf(name));
    this.#count(name, bytes.length);
  }

  async remove(name: string): Promise<void> {
    await fs.rm(this.pathOf(name), { force: true });
    this.#count(name, 0);
    this.#sizes.delete(name);
  }

  /** Leaves an empty folder. */
  async reset(): Promise<void> {
    await fs.rm(this.folder, { recursive: true, force: true });
    await fs.mkdir(this.folder);
    this.#sizes.clear();
    this.#bytes = 0;
  }

  #count(name: string, size: number): void {
    this.#bytes += size - (this.#sizes.get(name) ?? 0);
    this.#sizes.set(name, size);
  }
}
