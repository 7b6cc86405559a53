import type { ByteRange, Checksum } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task, TimeoutError } from '../../../../src-shared/task/index.ts';
import { urlWithoutLogin } from '../../network/logins.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import type { RangeRequest, Receiver, Source } from '../source.ts';
import { isTransient } from '../transient-errors.ts';
import { FileLocator, type FileResponse, type Step } from './file-locator.ts';
import type { FetchState, LinkContext, Target } from './follow-redirects.ts';
import { findPublishedChecksum } from './published-checksum.ts';
import { RangeFallback, RangeRefusedError, type RequestedRange } from './range-fallback.ts';

/** Fetches byte ranges of the file at one http: or https: link, whatever lies on the way to it. */
export class HttpSource implements Source {
  readonly link: string;
  readonly host: string;
  readonly #context: LinkContext;
  readonly #locator: FileLocator;
  readonly #ranges = new RangeFallback();

  constructor(context: LinkContext, locale: string) {
    this.#context = context;
    this.#locator = new FileLocator(context, locale);
    this.link = urlWithoutLogin(context.link).href;
    this.host = context.link.host;
  }

  connectionLimit(): number {
    return this.canRepeatRequest() ? this.#context.session.client.connectionLimit(this.#locator.url) : 1;
  }

  canRepeatRequest(): boolean {
    const { form } = this.#context;
    return !form || form.redirect !== undefined;
  }

  findPublishedChecksum(): Task<Checksum | null> {
    const { session, link, form } = this.#context;
    return form ? Task.resolve(null) : findPublishedChecksum(session, link, this.#locator.url);
  }

  fetch(request: RangeRequest, receiver: Receiver): Task<void, unknown> {
    return new Task(({ resolve, reject, signal, onPause, onResume, onCancel }) => {
      const state: FetchState = { request, receiver, signal };
      let reading: Task<void, void> | undefined;
      let isPaused = false;
      const fail = (error: unknown): void => {
        state.response?.close();
        reject(this.#explain(error));
      };
      const read = ({ info, response }: FileResponse): void => {
        signal.throwIfAborted();
        receiver.begin(info);
        signal.throwIfAborted();
        reading = response.body.read(takeWithin(info.range, receiver)).idleTimeout(request.silenceMs);
        reading.watch({ fulfilled: resolve, rejected: fail });
        if (!isPaused) reading.resume();
      };
      onPause(() => {
        isPaused = true;
        reading?.pause();
      });
      onResume(() => {
        isPaused = false;
        reading?.resume();
      });
      onCancel(() => {
        reading?.cancel();
        state.response?.close();
      });
      this.#requestFile(state).then(read).catch(fail);
    });
  }

  #explain(cause: unknown): unknown {
    const error = cause instanceof TimeoutError ? asNetworkError(cause, this.host, 'reading') : cause;
    const { form } = this.#context;
    return form && error instanceof DownloadError ? form.explain(error, isTransient(error, true)) : error;
  }

  /** Goes from page to page, as a browser would, until a response holds the file. */
  async #requestFile(state: FetchState): Promise<FileResponse> {
    let found = await this.#requestWithFallbacks(state, undefined);
    while ('next' in found) {
      state.response?.close();
      state.signal.throwIfAborted();
      const countdown = Task.delay(found.delayMs);
      state.signal.addEventListener('abort', () => countdown.cancel());
      await countdown;
      found = await this.#requestWithFallbacks(state, found.next);
    }
    return found;
  }

  /**
   * Requests the range, from `target` or else from the link. If that fails, and no other connection of ours could be
   * the reason, falls back to shorter ranges and to a request without a range.
   */
  async #requestWithFallbacks(state: FetchState, target: Target | undefined): Promise<FileResponse | Step> {
    const request = async (range: RequestedRange, isFallback: boolean): Promise<FileResponse | Step> => {
      const found = await (target
        ? this.#locator.requestAt(target, state, range)
        : this.#locator.request(state, range));
      if ('info' in found) this.#ranges.onAccepted(range, found.info.range, isFallback);
      return found;
    };

    const firstChoice = this.#ranges.firstChoice(state.request);
    try {
      return await request(firstChoice, false);
    } catch (firstError) {
      if (!firstChoice || !state.request.mayFallBack || !this.canRepeatRequest()) throw firstError;
      for (const range of this.#ranges.choicesAfter(firstError, firstChoice)) {
        try {
          return await request(range, true);
        } catch (error) {
          if (!(error instanceof RangeRefusedError)) throw error;
        }
      }
      throw firstError;
    }
  }
}

/** Passes a body to the receiver, and discards any bytes beyond the range that the response announced. */
function takeWithin({ start, end }: ByteRange, receiver: Receiver): (bytes: Uint8Array) => number {
  let remainingBytes = end - start;
  return (bytes) => {
    if (remainingBytes === 0) return bytes.length;
    const taken = receiver.take(bytes.length > remainingBytes ? bytes.subarray(0, remainingBytes) : bytes);
    remainingBytes -= taken;
    return remainingBytes === 0 ? bytes.length : taken;
  };
}
