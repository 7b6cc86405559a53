import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { IntermediatePageError, NotModifiedError, type ResponseInfo } from '../source.ts';
import { isTransient } from '../transient-errors.ts';
import type { HttpResponse } from './client.ts';
import type { Head } from './exchange.ts';
import {
  followRedirects,
  hopAt,
  type FetchState,
  type LinkContext,
  type Target,
} from './follow-redirects.ts';
import { lacksLastByte, placementOf, type Placement } from './placement.ts';
import { RangeRefusedError, type RequestedRange } from './range-fallback.ts';
import { describeResponse } from './response-info.ts';
import { carriesFile, errorFor, mayBeRangeRefusal } from './status.ts';

/** A page that reloads itself may be preparing the file, or may never change. It gets this many reloads in this time. */
const MAX_RELOADS = 5;
const MAX_RELOADING_MS = 12_000;

/** A response that the receiver has validated, and whose body is still to be read. */
export interface FileResponse {
  info: ResponseInfo;
  response: HttpResponse;
}

/** A page on the way to the file, which says where to go next and how long to wait first. */
export interface Step {
  next: Target;
  delayMs: number;
}

/** Where a response's body belongs in the file. Throws if it holds none of the file. */
function placementOrThrow(head: Head, range: RequestedRange, { request }: FetchState): Placement {
  const { status } = head;
  if (status === 304 && request.ifChanged) throw new NotModifiedError();
  const placement = carriesFile(status) || status === 416 ? placementOf(head, range) : undefined;
  if (placement && range && request.mayFallBack && lacksLastByte(placement, range)) {
    throw new RangeRefusedError('bad-response', 'its range stops one byte short');
  }
  if (placement) return placement;
  if (carriesFile(status)) throw new RangeRefusedError('bad-response', 'its range makes no sense');
  const error = errorFor(head);
  throw mayBeRangeRefusal(status) && !error.retryAfterMs
    ? new RangeRefusedError(error.code, error.detail)
    : error;
}

/** Finds the file behind one link, and remembers where it was, so that later requests go straight there. */
export class FileLocator {
  readonly #context: LinkContext;
  readonly #locale: string;
  #lastFound: Target | undefined;

  constructor(context: LinkContext, locale: string) {
    this.#context = context;
    this.#locale = locale;
  }

  /** The URL that the next request will go to. */
  get url(): URL {
    return this.#knownTarget?.url ?? this.#context.link;
  }

  get #knownTarget(): Target | undefined {
    const { link, form } = this.#context;
    const redirect = form?.redirect;
    return this.#lastFound ?? (redirect && { url: redirect, hops: [hopAt(link)] });
  }

  /** Tries the place where the file last was. That can expire while the user's link still leads to a new one. */
  async request(state: FetchState, range: RequestedRange): Promise<FileResponse | Step> {
    const target = this.#knownTarget;
    if (!target) return this.#requestLink(state, range);
    try {
      return await this.requestAt(target, state, range);
    } catch (targetError) {
      if (!(targetError instanceof DownloadError) || targetError.code === 'server-busy') throw targetError;
      const mayPass = isTransient(targetError, true);
      // After the user's retry a form may be sent once more, but only if nothing else can bring the file.
      if (this.#context.form && (mayPass || !state.request.mayFallBack)) throw targetError;
      try {
        return await this.#requestLink(state, range);
      } catch (linkError) {
        // A single-use link fails for good. If the target's error is transient, report that, so that it is retried.
        const code = linkError instanceof DownloadError ? linkError.code : undefined;
        const isLinkDead = code !== undefined && !isTransient(linkError, true);
        throw (isLinkDead && mayPass) || code === 'form-already-sent' ? targetError : linkError;
      }
    }
  }

  /** Requests `start`, follows its redirects, and has the receiver validate what comes. */
  async requestAt(start: Target, state: FetchState, range: RequestedRange): Promise<FileResponse | Step> {
    const { response, target } = await followRedirects(this.#context, state, start, range);
    const { head } = response;
    const placement = placementOrThrow(head, target.body ? undefined : range, state);
    // The server cannot be asked whether there is more.
    if (target.body && placement.ending === 'range' && !placement.ranged) placement.ending = 'connection';
    const hops = [...target.hops, hopAt(target.url, head.headers['content-disposition'])];
    const { silenceMs } = state.request;
    const { info, nextStep } = await describeResponse({
      response,
      placement,
      hops,
      locale: this.#locale,
      silenceMs,
    });
    state.signal.throwIfAborted();
    try {
      state.receiver.validate(info);
    } catch (error) {
      if (error instanceof IntermediatePageError && nextStep) {
        const { url, delayMs } = nextStep;
        const visits = hops.filter((hop) => hop.url === url.href).length;
        if (visits > MAX_RELOADS || visits * delayMs > MAX_RELOADING_MS) throw error;
        if (target.body) await this.#context.form?.saveRedirect(url);
        // The page's own Content-Disposition does not name the file.
        return { next: { url, hops: [...target.hops, hopAt(target.url)], page: target.url }, delayMs };
      }
      // Only the whole of a page shows whether it leads to the file.
      const isPartOfPage =
        info.range.start > 0 && error instanceof DownloadError && error.code === 'web-page';
      throw isPartOfPage ? new RangeRefusedError(error.code, error.detail) : error;
    }
    if (target.hops.length > 0 && !target.body) this.#lastFound = target;
    return { info, response };
  }

  async #requestLink(state: FetchState, range: RequestedRange): Promise<FileResponse | Step> {
    const { link, form } = this.#context;
    const body = form?.firstBody();
    return this.requestAt({ url: link, hops: [], body }, state, range);
  }
}
