import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { Task, TimeoutError } from '../../../../src-shared/task/index.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { nextTurn } from '../../turns.ts';
import { isTransient } from '../../transfer/errors.ts';
import type { RangeRequest, Receiver, ResponseInfo, Source } from '../source.ts';
import type { Credentials } from './credentials.ts';
import { Exchange, type Head } from './exchange.ts';
import { urlWithoutLogin } from '../../network/logins.ts';
import { asNetworkError } from '../../network/network-errors.ts';
import { placementOf } from './placement.ts';
import type { ConnectionPool } from '../../network/connection-pool.ts';
import { proxyFor, type ProxyRules } from '../../network/proxy-choice.ts';
import { redirectTarget } from './redirects.ts';
import { mediaTypeOf, responseInfoFrom, type Hop } from './response-info.ts';
import { isEnoughToSniff, isPageType, LARGEST_PAGE_BYTES, SNIFF_BYTES } from './sniff.ts';
import { carriesFile, errorFor, isRedirect, mayObjectToRange, retryAfterMs } from './status.ts';

/** Tried in turn on a server that refuses long ranges. */
const SHORT_SPANS = [1024 ** 2, 64 * 1024];

/** A refusal that another way of asking might avoid. */
class RangeObjection extends DownloadError {}

/** What one download's sources share. */
export interface HttpContext {
  pool: ConnectionPool;
  credentials: Credentials;
  proxyRules: ProxyRules;
}

/** The state of one fetch, over the several requests that it may take. */
interface Errand {
  ask: RangeRequest;
  receiver: Receiver;
  signal: AbortSignal;
  exchange?: Exchange;
}

interface Answer {
  reply: ResponseInfo;
  exchange: Exchange;
}

function rangeHeader({ start, end }: ByteRange): string {
  return `bytes=${start}-${end === Infinity ? '' : end - 1}`;
}

export class HttpSource implements Source {
  readonly link: string;
  readonly host: string;
  readonly #url: URL;
  readonly #context: HttpContext;
  /** Where the link led last time, and by which hops. Later requests go straight there. */
  #shortcut: { url: URL; hops: Hop[] } | undefined;
  #longestSpan = Infinity;

  constructor(url: URL, context: HttpContext) {
    this.#url = url;
    this.#context = context;
    this.link = urlWithoutLogin(url).href;
    this.host = url.host;
  }

  connectionLimit(): number {
    return this.#context.pool.connectionLimitFor(this.#context, this.#shortcut?.url ?? this.#url);
  }

  fetch(ask: RangeRequest, receiver: Receiver): Task<void, unknown> {
    return new Task(({ resolve, reject, signal, onPause, onResume, onCancel }) => {
      const errand: Errand = { ask, receiver, signal };
      let reading: Task<void, void> | undefined;
      let isPaused = false;
      const fail = (error: unknown): void => {
        errand.exchange?.close();
        reject(error instanceof TimeoutError ? asNetworkError(error, this.host, 'reading') : error);
      };
      const read = ({ reply, exchange }: Answer): void => {
        signal.throwIfAborted();
        receiver.begin(reply);
        signal.throwIfAborted();
        reading = exchange.body.read(within(reply.range, receiver)).idleTimeout(ask.silenceMs);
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
        errand.exchange?.close();
      });
      this.#negotiate(errand).then(read).catch(fail);
    });
  }

  /** If the range is refused, and no other connection could be the reason, tries the other ways of asking. */
  async #negotiate(errand: Errand): Promise<Answer> {
    const { range, mayFallBack } = errand.ask;
    const shorter = SHORT_SPANS.filter((span) => span < Math.min(this.#longestSpan, range.end - range.start));
    // No range at all is the best second choice for a new download, and the last for one that would start over.
    const others = range.start === 0 ? [undefined, ...shorter] : [...shorter, undefined];
    let firstObjection: unknown;
    for (const span of mayFallBack ? [this.#longestSpan, ...others] : [this.#longestSpan]) {
      try {
        const asked =
          span === undefined ? undefined : { ...range, end: Math.min(range.end, range.start + span) };
        const answer = await this.#askByAnyWay(errand, asked);
        if (span && firstObjection) this.#longestSpan = span;
        return answer;
      } catch (error) {
        if (!(error instanceof RangeObjection)) throw error;
        firstObjection ??= error;
      }
    }
    throw firstObjection;
  }

  /** A redirect's target can expire, while the user's link still gives a new one. */
  async #askByAnyWay(errand: Errand, asked: ByteRange | undefined): Promise<Answer> {
    const shortcut = this.#shortcut;
    if (shortcut) {
      try {
        return await this.#ask(errand, asked, shortcut.url, shortcut.hops);
      } catch (error) {
        if (!(error instanceof DownloadError) || error.code === 'server-busy') throw error;
        // The link may be spent, in which case the target's own trouble is the one that can pass.
        return this.#ask(errand, asked, this.#url, []).catch((second: unknown) => {
          const isLinkSpent =
            second instanceof DownloadError && !isTransient(second, true) && isTransient(error, true);
          throw isLinkSpent ? error : second;
        });
      }
    }
    return this.#ask(errand, asked, this.#url, []);
  }

  async #ask(errand: Errand, asked: ByteRange | undefined, from: URL, earlier: Hop[]): Promise<Answer> {
    const hops = [...earlier];
    for (let url = from; ;) {
      const { head, exchange } = await this.#request(errand, url, asked);
      hops.push({ url: url.href, disposition: head.headers['content-disposition'] });
      if (isRedirect(head)) {
        url = redirectTarget(url, head.headers.location ?? '', hops.length);
        continue;
      }
      const reply = await this.#interpret(errand, exchange, head, asked, hops);
      errand.signal.throwIfAborted();
      errand.receiver.validate(reply);
      if (hops.length > 1) this.#shortcut = { url, hops: hops.slice(0, -1) };
      return { reply, exchange };
    }
  }

  async #request(
    errand: Errand,
    url: URL,
    asked: ByteRange | undefined,
  ): Promise<{ head: Head; exchange: Exchange }> {
    const { pool, credentials, proxyRules } = this.#context;
    const { connectMs } = errand.ask;
    errand.exchange?.close();
    const [proxy, headers] = await Promise.all([
      proxyFor(url, proxyRules),
      credentials.headersFor(url),
      // So that the first requests of a list leave one by one, and do not all wait for the last.
      nextTurn(),
    ]);
    errand.signal.throwIfAborted();
    if (asked) headers.range = rangeHeader(asked);
    const route = {
      url: urlWithoutLogin(url),
      proxy,
      extraCertificatesFile: proxyRules.environment.extraCertificatesFile,
    };
    const exchange = new Exchange(pool, { route, user: this.#context, connectMs, fresh: false }, headers);
    errand.exchange = exchange;
    const head = await exchange.head;
    await nextTurn();
    if (head.status === 429 || head.status === 503) {
      pool.slowDown(this.#context, url, head.status === 429 ? retryAfterMs(head.headers) : undefined);
    }
    if (head.headers['set-cookie']) await credentials.keepCookies(url, head.headers['set-cookie']);
    return { head, exchange };
  }

  async #interpret(
    errand: Errand,
    { body }: Exchange,
    head: Head,
    asked: ByteRange | undefined,
    hops: Hop[],
  ): Promise<ResponseInfo> {
    const { status } = head;
    const placement = carriesFile(status) || status === 416 ? placementOf(head, asked) : undefined;
    if (!placement) {
      const error = carriesFile(status)
        ? new DownloadError('bad-response', 'its range makes no sense')
        : errorFor(head);
      const objects = carriesFile(status) || (mayObjectToRange(status) && !error.retryAfterMs);
      throw objects ? new RangeObjection(error.code, error.detail) : error;
    }
    const isEnough = (bytes: Buffer): boolean =>
      !placement.encoding && isEnoughToSniff(bytes, mediaTypeOf(head));
    const mayBePage = (placement.size ?? 0) < LARGEST_PAGE_BYTES || isPageType(mediaTypeOf(head));
    const hasOpening = mayBePage && placement.range.start === 0 && placement.range.end > 0;
    const opening = hasOpening
      ? await body.peek(isEnough, SNIFF_BYTES).idleTimeout(errand.ask.silenceMs)
      : Buffer.alloc(0);
    return responseInfoFrom({ head, placement, opening, hops }, this.#context.proxyRules.environment.locale);
  }
}

/** Bytes beyond the range that a reply named belong nowhere. */
function within({ start, end }: ByteRange, receiver: Receiver): (bytes: Uint8Array) => number {
  let left = end - start;
  return (bytes) => {
    if (left === 0) return bytes.length;
    const taken = receiver.take(bytes.length > left ? bytes.subarray(0, left) : bytes);
    left -= taken;
    return left === 0 ? bytes.length : taken;
  };
}
