import { rm, stat } from 'node:fs/promises';
import { win32 } from 'node:path';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import type { BrowserFile, BrowserLink } from '../../../src-shared/contract/extension.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import { compareWithBrowserFile, type Comparison } from './same-file.ts';

/** How long Winch has to start receiving. Chrome stops an extension whose request has waited for 30 s. */
const OFFER_TIMEOUT_MS = 15_000;

/** How long the extension may withdraw an accepted offer. It does so immediately or not at all. */
const WITHDRAW_TIMEOUT_MS = 30_000;

/**
 * Whether the finished file is Winch's copy, and so safe to delete. The browser may have saved its own copy to the
 * same path.
 */
async function isWinchCopy({ path, size }: Download, browserFile: BrowserFile): Promise<boolean> {
  const [found, atBrowserPath] = await Promise.all(
    [path, browserFile.path].map((file) => stat(file).catch(() => null)),
  );
  if (found?.size !== size) return false;
  const differsInSize = browserFile.size !== null && size !== browserFile.size;
  return differsInSize || found.ino !== atBrowserPath?.ino || found.dev !== atBrowserPath.dev;
}

/**
 * Downloads that the extension offers to Winch. Both Winch and the browser fetch the file until Winch confirms
 * that it is receiving the same one. Then one of them cancels its copy.
 */
export class DownloadOffers {
  readonly #engine: EngineClient;
  readonly #accepted = new Map<string, { file: BrowserFile; at: number }>();
  readonly #offers = new Set<Promise<unknown>>();
  readonly #watches = new Set<Task<void>>();
  #closed = false;

  constructor(engine: EngineClient) {
    this.#engine = engine;
  }

  /**
   * Resolves with the new download's id, or null if the offer is declined. If the browser has stopped waiting for
   * the response, it keeps its own download, so Winch declines.
   */
  offer(link: BrowserLink, file: BrowserFile, isBrowserWaiting: () => boolean): Promise<string | null> {
    const offer = this.#evaluateOffer(link, file, isBrowserWaiting).finally(() => this.#offers.delete(offer));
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

  async #evaluateOffer(
    link: BrowserLink,
    file: BrowserFile,
    isBrowserWaiting: () => boolean,
  ): Promise<string | null> {
    // Use the browser's file name, which the web page may have chosen. `win32` accepts both path separators, and the
    // browser may be on any system.
    const name = win32.basename(file.path);
    // An offer that is declined deletes its download, so it must be a new one, never one that was there before.
    const [id = ''] = await this.#engine.call('add', {
      requests: [{ ...link, name, skipExisting: false }],
      start: 'now',
    });
    if (!this.#closed && (await this.#isReceivingSameFile(id, file)) && isBrowserWaiting()) {
      this.#forgetOld();
      this.#accepted.set(id, { file, at: performance.now() });
      return id;
    }
    await this.#discard(id, file);
    return null;
  }

  async #isReceivingSameFile(id: string, file: BrowserFile): Promise<boolean> {
    let same = false;
    const watch = this.#engine.events
      .startWith({})
      .flatMap(() => this.#inspect(id, file))
      .filter((comparison) => comparison !== 'too-early')
      .take(1)
      .forEach((comparison) => {
        same = comparison === 'same';
      })
      .timeout(OFFER_TIMEOUT_MS);
    this.#watches.add(watch);
    // A timeout, a cancellation or an error declines the offer.
    await Promise.allSettled([watch]);
    this.#watches.delete(watch);
    return same;
  }

  async #inspect(id: string, file: BrowserFile): Promise<Comparison> {
    const [download] = await this.#engine.call('lookUp', { ids: [id] });
    const { log } = await this.#engine.call('details', { id });
    const response = log.findLast((entry) => entry.what === 'answered');
    return download ? compareWithBrowserFile(download, response?.mediaType ?? null, file) : 'not-same';
  }

  /** Removes the download from the list, along with its part file or finished file. */
  async #discard(id: string, file: BrowserFile): Promise<void> {
    const ids = [id];
    await this.#engine.call('cancel', { ids }).catch((error: CommandError) => {
      if (error.code !== 'wrong-state') throw error;
    });
    const [download] = await this.#engine.call('lookUp', { ids });
    if (download?.status.state === 'finished' && (await isWinchCopy(download, file))) await rm(download.path);
    await this.#engine.call('remove', { ids });
  }

  #forgetOld(): void {
    for (const [id, { at }] of this.#accepted)
      if (performance.now() - at > WITHDRAW_TIMEOUT_MS) this.#accepted.delete(id);
  }
}
