import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { Task, TimeoutError } from '../../../../src-shared/task/index.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { isTransient } from '../transient-errors.ts';
import type { RangeRequest, Receiver, ResponseInfo, Source } from '../source.ts';
import type { Credentials } from './credentials.ts';
import type { HttpClient, HttpResponse } from './client.ts';
import type { Head } from './exchange.ts';
import { urlWithoutLogin } from '../../network/logins.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import { placementOf } from './placement.ts';
import { redirectTarget } from './redirects.ts';
import { mediaTypeOf, responseInfoFrom, type Hop } from './response-info.ts';
import { isEnoughToSniff, isPageType, MAX_PAGE_BYTES, SNIFF_BYTES } from './sniff.ts';
import { carriesFile, errorFor, isRedirect, mayBeRangeRefusal, retryAfterMs } from './status.ts';

/** Some servers refuse long ranges. These shorter lengths are then tried in turn. */
const FALLBACK_RANGE_BYTES = [1024 ** 2, 64 * 1024];

/** An error response that a shorter range, or a request without a Range header, might avoid. */
class RangeRefusedError extends DownloadError {}

/** What the sources of one download share. */
export interface HttpContext {
  client: HttpClient;
  credentials: Credentials;
  locale: string;
}

/** The state of one fetch, which may take several HTTP requests because of redirects and fallbacks. */
interface FetchState {
  request: RangeRequest;
  receiver: Receiver;
  signal: AbortSignal;
  /** The latest request. Each new one closes the one before. */
  exchange?: Pick<HttpResponse, 'close'>;
}

/** A response that the receiver has validated, and whose body is still to be read. */
interface AcceptedResponse {
  info: ResponseInfo;
  exchange: HttpResponse;
}

function rangeHeader({ start, end }: ByteRange): string {
  return `bytes=${start}-${end === Infinity ? '' : end - 1}`;
}

/** The range lengths to try after `range` was refused. Undefined stands for a request without a Range header. */
function fallbackLengths(range: ByteRange, maxRangeBytes: number): (number | undefined)[] {
  const refusedLength = Math.min(maxRangeBytes, range.end - range.start);
  const shorter = FALLBACK_RANGE_BYTES.filter((length) => length < refusedLength);
  // Without a range the file comes from its start. A new download loses nothing by that, but a resumed one starts over.
  return range.start === 0 ? [undefined, ...shorter] : [...shorter, undefined];
}

/** Fetches byte ranges of the file at one http: or https: link. It follows redirects, and copes with refused ranges. */
export class HttpSource implements Source {
  readonly link: string;
  readonly host: string;
  readonly #url: URL;
  readonly #context: HttpContext;
  /** Where the link last redirected to, and the redirects on the way. Later requests go straight there. */
  #lastRedirect: { url: URL; hops: Hop[] } | undefined;
  /** Lowered once the server has refused a long range and accepted a shorter one. */
  #maxRangeBytes = Infinity;

  constructor(url: URL, context: HttpContext) {
    this.#url = url;
    this.#context = context;
    this.link = urlWithoutLogin(url).href;
    this.host = url.host;
  }

  connectionLimit(): number {
    return this.#context.client.connectionLimit(this.#lastRedirect?.url ?? this.#url);
  }

  fetch(request: RangeRequest, receiver: Receiver): Task<void, unknown> {
    return new Task(({ resolve, reject, signal, onPause, onResume, onCancel }) => {
      const state: FetchState = { request, receiver, signal };
      let reading: Task<void, void> | undefined;
      let isPaused = false;
      const fail = (error: unknown): void => {
        state.exchange?.close();
        reject(error instanceof TimeoutError ? asNetworkError(error, this.host, 'reading') : error);
      };
      const read = ({ info, exchange }: AcceptedResponse): void => {
        signal.throwIfAborted();
        receiver.begin(info);
        signal.throwIfAborted();
        reading = exchange.body.read(takeWithin(info.range, receiver)).idleTimeout(request.silenceMs);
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
        state.exchange?.close();
      });
      this.#requestWithFallbacks(state).then(read).catch(fail);
    });
  }

  /**
   * Requests the range. If the server refuses it, and no other connection of ours could be the reason, falls back to
   * shorter ranges and to a request without a range.
   */
  async #requestWithFallbacks(state: FetchState): Promise<AcceptedResponse> {
    const { range, mayFallBack } = state.request;
    const fallbacks = mayFallBack ? fallbackLengths(range, this.#maxRangeBytes) : [];
    let firstRefusal: RangeRefusedError | undefined;
    for (const length of [this.#maxRangeBytes, ...fallbacks]) {
      try {
        const requestedRange =
          length === undefined ? undefined : { ...range, end: Math.min(range.end, range.start + length) };
        const accepted = await this.#requestTargetOrLink(state, requestedRange);
        if (length && firstRefusal) this.#maxRangeBytes = length;
        return accepted;
      } catch (error) {
        if (!(error instanceof RangeRefusedError)) throw error;
        firstRefusal ??= error;
      }
    }
    throw firstRefusal;
  }

  /** Tries the last redirect target first. That can expire while the user's link still redirects to a new one. */
  async #requestTargetOrLink(
    state: FetchState,
    requestedRange: ByteRange | undefined,
  ): Promise<AcceptedResponse> {
    const target = this.#lastRedirect;
    if (!target) return this.#followRedirects(state, requestedRange, this.#url, []);
    try {
      return await this.#followRedirects(state, requestedRange, target.url, target.hops);
    } catch (targetError) {
      if (!(targetError instanceof DownloadError) || targetError.code === 'server-busy') throw targetError;
      try {
        return await this.#followRedirects(state, requestedRange, this.#url, []);
      } catch (linkError) {
        // A single-use link fails for good. If the target's error is transient, report that, so that it is retried.
        const isLinkDead = linkError instanceof DownloadError && !isTransient(linkError, true);
        throw isLinkDead && isTransient(targetError, true) ? targetError : linkError;
      }
    }
  }

  async #followRedirects(
    state: FetchState,
    requestedRange: ByteRange | undefined,
    firstUrl: URL,
    earlierHops: Hop[],
  ): Promise<AcceptedResponse> {
    const hops = [...earlierHops];
    let url = firstUrl;
    for (;;) {
      const { head, exchange } = await this.#send(state, url, requestedRange);
      hops.push({ url: urlWithoutLogin(url).href, disposition: head.headers['content-disposition'] });
      if (isRedirect(head)) {
        url = redirectTarget(url, head.headers.location ?? '', hops.length);
        continue;
      }
      const info = await this.#interpret(state, exchange, head, requestedRange, hops);
      state.signal.throwIfAborted();
      state.receiver.validate(info);
      if (hops.length > 1) this.#lastRedirect = { url, hops: hops.slice(0, -1) };
      return { info, exchange };
    }
  }

  /** Sends one request, and waits for the head of its response. */
  async #send(
    state: FetchState,
    url: URL,
    requestedRange: ByteRange | undefined,
  ): Promise<{ head: Head; exchange: HttpResponse }> {
    const { client, credentials } = this.#context;
    const { connectMs } = state.request;
    state.exchange?.close();
    const headers = await credentials.headersFor(url);
    state.signal.throwIfAborted();
    if (requestedRange) headers.range = rangeHeader(requestedRange);
    const sending = client.send({ url, headers, connectMs, headMs: connectMs });
    state.exchange = { close: () => sending.cancel() };
    const exchange = await sending;
    state.exchange = exchange;
    state.signal.throwIfAborted();
    const { head } = exchange;
    if (head.status === 429 || head.status === 503) {
      client.slowDown(url, head.status === 429 ? retryAfterMs(head.headers) : undefined);
    }
    if (head.headers['set-cookie']) await credentials.storeCookies(url, head.headers['set-cookie']);
    return { head, exchange };
  }

  /**
   * Describes a response that carries the file, looking at its first bytes if needed. Throws for any other
   * response.
   */
  async #interpret(
    state: FetchState,
    { body }: HttpResponse,
    head: Head,
    requestedRange: ByteRange | undefined,
    hops: Hop[],
  ): Promise<ResponseInfo> {
    const { status } = head;
    const placement = carriesFile(status) || status === 416 ? placementOf(head, requestedRange) : undefined;
    if (!placement) {
      const error = carriesFile(status)
        ? new DownloadError('bad-response', 'its range makes no sense')
        : errorFor(head);
      const mayBeAboutRange = carriesFile(status) || (mayBeRangeRefusal(status) && !error.retryAfterMs);
      throw mayBeAboutRange ? new RangeRefusedError(error.code, error.detail) : error;
    }
    const isEnough = (bytes: Buffer): boolean =>
      !placement.encoding && isEnoughToSniff(bytes, mediaTypeOf(head));
    const mayBePage = (placement.size ?? 0) < MAX_PAGE_BYTES || isPageType(mediaTypeOf(head));
    const shouldSniff = mayBePage && placement.range.start === 0 && placement.range.end > 0;
    const firstBytes = shouldSniff
      ? await body.peek(isEnough, SNIFF_BYTES).idleTimeout(state.request.silenceMs)
      : Buffer.alloc(0);
    return responseInfoFrom({ head, placement, firstBytes, hops }, this.#context.locale);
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
