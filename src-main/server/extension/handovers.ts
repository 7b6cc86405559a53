import { rm, stat } from 'node:fs/promises';
import { win32 } from 'node:path';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import type { BrowserFile, HandedLink } from '../../../src-shared/contract/extension.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import { judge, type Verdict } from './same-file.ts';

/** How long Winch has to start receiving. Chrome stops an extension whose request has waited for 30 s. */
const OFFER_MS = 15_000;

/** The extension withdraws at once or not at all. After this, it has no more say over the download. */
const WITHDRAW_MS = 30_000;

/** The browser may have saved to the same folder under the same name, and then the file there is its own. */
async function isOnlyOurs({ path, size }: Download, theirs: BrowserFile): Promise<boolean> {
  const [found, atTheirPath] = await Promise.all(
    [path, theirs.path].map((file) => stat(file).catch(() => null)),
  );
  if (found?.size !== size) return false;
  return size !== theirs.size || found.ino !== atTheirPath?.ino || found.dev !== atTheirPath.dev;
}

/** Downloads that a browser is fetching too, until one of the two gives up its own. */
export class Handovers {
  readonly #engine: EngineClient;
  readonly #accepted = new Map<string, { file: BrowserFile; at: number }>();
  readonly #offers = new Set<Promise<unknown>>();
  readonly #watches = new Set<Task<void>>();
  #closed = false;

  constructor(engine: EngineClient) {
    this.#engine = engine;
  }

  /** `isAwaited` says whether the browser will still hear the answer. If not, it carries on, so Winch must not. */
  offer(link: HandedLink, file: BrowserFile, isAwaited: () => boolean): Promise<string | null> {
    const offer = this.#try(link, file, isAwaited).finally(() => this.#offers.delete(offer));
    this.#offers.add(offer);
    return offer;
  }

  async withdraw(id: string): Promise<void> {
    this.#forgetOld();
    const accepted = this.#accepted.get(id);
    if (!accepted)
      throw new CommandError('not-allowed', 'Only a download that was just offered can be withdrawn');
    this.#accepted.delete(id);
    await this.#discard(id, accepted.file);
  }

  /** Turns down the offers that are still open. */
  async close(): Promise<void> {
    this.#closed = true;
    for (const watch of this.#watches) watch.cancel();
    await Promise.allSettled(this.#offers);
  }

  async #try(link: HandedLink, file: BrowserFile, isAwaited: () => boolean): Promise<string | null> {
    // The page may have named the file. Windows' rules read either separator, and the browser may be on any system.
    const name = win32.basename(file.path);
    const [id = ''] = await this.#engine.call('add', { requests: [{ ...link, name }], start: 'now' });
    if (!this.#closed && (await this.#receivesSame(id, file)) && isAwaited()) {
      this.#forgetOld();
      this.#accepted.set(id, { file, at: performance.now() });
      return id;
    }
    await this.#discard(id, file);
    return null;
  }

  async #receivesSame(id: string, file: BrowserFile): Promise<boolean> {
    let same = false;
    const watch = this.#engine.events
      .startWith({})
      .flatMap(() => this.#inspect(id, file))
      .filter((verdict) => verdict !== 'too-early')
      .take(1)
      .forEach((verdict) => (same = verdict === 'same'))
      .timeout(OFFER_MS);
    this.#watches.add(watch);
    // Whatever ends the watch early, the answer is no.
    await Promise.allSettled([watch]);
    this.#watches.delete(watch);
    return same;
  }

  async #inspect(id: string, file: BrowserFile): Promise<Verdict> {
    const [download] = await this.#engine.call('lookUp', { ids: [id] });
    const { log } = await this.#engine.call('details', { id });
    const answer = log.findLast((entry) => entry.what === 'answered');
    return download ? judge(download, answer?.mediaType ?? null, file) : 'not-same';
  }

  /** Leaves no entry, part file or finished file. */
  async #discard(id: string, file: BrowserFile): Promise<void> {
    const ids = [id];
    await this.#engine.call('cancel', { ids }).catch((error: CommandError) => {
      if (error.code !== 'wrong-state') throw error;
    });
    const [download] = await this.#engine.call('lookUp', { ids });
    if (download?.status.state === 'finished' && (await isOnlyOurs(download, file))) await rm(download.path);
    await this.#engine.call('remove', { ids });
  }

  #forgetOld(): void {
    for (const [id, { at }] of this.#accepted)
      if (performance.now() - at > WITHDRAW_MS) this.#accepted.delete(id);
  }
}
