import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import type { CodeCache } from './code-cache.ts';

type Require = (id: string) => unknown;

interface Chunk {
  source: Buffer;
  script: Script;
  module: { exports: unknown };
}

/**
 * Loads the bundle's CommonJS files. Node's own cache is taken before a file runs, so every function that is called
 * has to be compiled anew in each run. This one is taken afterwards.
 */
export class ChunkLoader {
  readonly #folder: string;
  readonly #requireOther: Require;
  readonly #cache: CodeCache | undefined;
  readonly #chunks = new Map<string, Chunk>();
  #hasMissed = false;

  constructor(folder: string, requireOther: Require, cache: CodeCache | undefined) {
    this.#folder = folder;
    this.#requireOther = requireOther;
    this.#cache = cache;
  }

  readonly require: Require = (id) => {
    if (!id.startsWith('./')) return this.#requireOther(id);
    const name = id.slice('./'.length);
    return (this.#chunks.get(name) ?? this.#load(name)).module.exports;
  };

  /** A run that needed a new file has also called new functions in the others, so all are renewed together. */
  renewCache(): void {
    if (!this.#hasMissed) return;
    for (const [name, { source, script }] of this.#chunks)
      this.#cache?.write(name, source, script.createCachedData());
  }

  #load(name: string): Chunk {
    const filename = path.join(this.#folder, name);
    const source = fs.readFileSync(filename);
    const cachedData = this.#cache?.read(name, source);
    const wrapped = `(function (exports, require, module, __filename, __dirname) {${source.toString()}\n})`;
    const script = new Script(wrapped, { filename, cachedData });
    if (!cachedData || script.cachedDataRejected) this.#hasMissed = true;

    const module = { exports: {} };
    const chunk = { source, script, module };
    this.#chunks.set(name, chunk);
    script.runInThisContext()(module.exports, this.require, module, filename, this.#folder);
    return chunk;
  }
}
