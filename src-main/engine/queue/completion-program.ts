import { messageOf } from '../../../src-shared/message-of.ts';
import type { Entry } from '../store/entry.ts';
import type { Storage } from './jobs.ts';

/** Runs the user's program (`--on-download-complete`, or the setting) once for each file that has been downloaded. */
export class CompletionProgram {
  readonly #storage: Storage;
  readonly #starting = new Set<Promise<void>>();
  #isClosed = false;

  constructor(storage: Storage) {
    this.#storage = storage;
  }

  /** Returns at once. The program is neither waited for nor stopped when Winch exits. */
  run(entry: Entry, file: string): void {
    const program = entry.onComplete ?? this.#storage.preferences.settings.onDownloadComplete;
    if (program === null) return;
    const starting: Promise<void> = this.#start(program, entry.id, file)
      .catch((error: unknown) => this.#logFailure(entry.id, messageOf(error)))
      .finally(() => this.#starting.delete(starting));
    this.#starting.add(starting);
  }

  /** Resolves once the program has been started for every finished file. */
  async close(): Promise<void> {
    await Promise.all(this.#starting);
    this.#isClosed = true;
  }

  async #start(program: string, id: string, file: string): Promise<void> {
    const { spawn } = await import('node:child_process');
    // Until the download is stored as finished, a crash would make the next engine finish it, and run the program, again.
    await this.#storage.store.saved();
    // These are aria2's arguments. No shell is involved, so nothing in the file's name is interpreted.
    const child = spawn(program, [id, '1', file], { stdio: 'ignore', detached: true, windowsHide: true });
    child.unref();
    child.on('exit', (code, signal) => {
      if (code !== 0) this.#logFailure(id, `${program} ended with ${signal ?? `exit code ${code}`}`);
    });
    await new Promise((resolve, reject) => child.on('spawn', resolve).on('error', reject));
  }

  #logFailure(id: string, reason: string): void {
    if (!this.#isClosed) this.#storage.repository.log(id, { what: 'program-failed', reason });
  }
}
