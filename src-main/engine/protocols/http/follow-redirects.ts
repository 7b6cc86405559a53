// Follows a link through share links and redirects, to the response that should hold the file.
import type { ByteRange, Checksum } from '../../../../src-shared/contract/download.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { limits } from '../../../../src-shared/contract/limits.ts';
import { createHasher } from '../../files/hashers.ts';
import { urlWithoutLogin } from '../../network/logins.ts';
import type { Validators } from '../protocol.ts';
import type { RangeRequest, Receiver } from '../source.ts';
import { checksumOnRedirect } from './checksum-headers.ts';
import type { HttpResponse } from './client.ts';
import type { HttpRequest } from './delivery.ts';
import type { Form } from './form.ts';
import type { RequestedRange } from './range-fallback.ts';
import { isDowngrade, redirectTarget, refererFor } from './redirects.ts';
import type { Hop } from './response-info.ts';
import type { HttpSession } from './session.ts';
import { directLinkFor } from './share-links.ts';
import { peekBriefly } from './sniff.ts';
import { isRedirect, keepsMethod } from './status.ts';

/** A redirect's own body is a line or two. No more than this is read of it. */
const MAX_REDIRECT_BODY_BYTES = 64 * 1024;

/** A URL to request, with the way that led to it. */
export interface Target {
  url: URL;
  hops: Hop[];
  /** The page that led here by a refresh. It is the Referer from then on. */
  page?: URL | undefined;
  /** Set if the request is a POST. */
  body?: HttpRequest['body'];
}

/** The state of one fetch, which may take several HTTP requests because of redirects, refreshes and fallbacks. */
export interface FetchState {
  request: RangeRequest;
  receiver: Receiver;
  signal: AbortSignal;
  /** The latest response. Each new request closes the one before. */
  response?: HttpResponse;
}

export interface LinkContext {
  session: HttpSession;
  /** The user's link or a mirror. */
  link: URL;
  form: Form | undefined;
}

export const hopAt = (url: URL, disposition?: string): Hop => ({
  url: urlWithoutLogin(url).href,
  disposition,
});

function rangeHeader({ start, end }: ByteRange): string {
  return `bytes=${start}-${end === Infinity ? '' : end - 1}`;
}

function conditionalHeaders({ etag, modified }: Validators): Record<string, string> {
  return { ...(etag && { 'if-none-match': etag }), ...(modified && { 'if-modified-since': modified }) };
}

function headersFor(
  { url, page, body }: Target,
  range: RequestedRange,
  { ifChanged }: RangeRequest,
  form: Form | undefined,
): Record<string, string> {
  // The response to a POST cannot be asked for again, so it must be the whole file.
  if (body && form) return { 'content-type': form.contentType };
  const referer = page && refererFor(page, url);
  return {
    ...(range && { range: rangeHeader(range) }),
    ...(ifChanged && conditionalHeaders(ifChanged)),
    ...(referer && { referer }),
  };
}

/** Replaces a share link with its direct link, unless that is what led here. */
function withoutShareLink(target: Target): Target {
  const direct = target.body ? undefined : directLinkFor(target.url);
  if (!direct || direct.href === target.url.href) return target;
  if (target.hops.some(({ url }) => url === direct.href)) return target;
  return { ...target, url: direct, hops: [...target.hops, hopAt(target.url)] };
}

/** Some servers add a digest to every response. On a redirect it is then the hash of that redirect's own body. */
async function checksumOfTarget({ head, body }: HttpResponse): Promise<Checksum | null> {
  const checksum = checksumOnRedirect(head.headers);
  if (!checksum) return null;
  const hasher = createHasher(checksum.algorithm);
  hasher.update(await peekBriefly(body, () => false, MAX_REDIRECT_BODY_BYTES));
  return hasher.digest('hex') === checksum.hex ? null : checksum;
}

/** Requests `start` and follows its redirects. Resolves with the first other response, and the target that gave it. */
export async function followRedirects(
  { session, link, form }: LinkContext,
  state: FetchState,
  start: Target,
  range: RequestedRange,
): Promise<{ response: HttpResponse; target: Target }> {
  const { request, signal } = state;
  const { connectMs, silenceMs } = request;
  const onSent = (): void => state.receiver.sent?.();
  let target = withoutShareLink(start);
  for (;;) {
    const { url, hops, body } = target;
    if (hops.length > limits.redirects) {
      throw new DownloadError('too-many-redirects', `the limit is ${limits.redirects}`);
    }
    state.response?.close();
    const headers = headersFor(target, range, request, form);
    const headMs = Math.max(connectMs, silenceMs);
    const response = await session.send({ url, link, headers, body, connectMs, headMs, onSent }, signal);
    state.response = response;
    signal.throwIfAborted();
    const { head } = response;
    if (!isRedirect(head)) return { response, target };

    const next = redirectTarget(url, head.headers.location ?? '');
    const forwardsBody = body !== undefined && keepsMethod(head.status);
    if (forwardsBody && isDowngrade(url, next)) {
      throw new DownloadError('bad-redirect', 'it would send the form unencrypted');
    }
    if (body && !forwardsBody) await form?.saveRedirect(next);
    const checksum = await checksumOfTarget(response);
    target = withoutShareLink({
      url: next,
      hops: [...hops, { ...hopAt(url, head.headers['content-disposition']), checksum }],
      page: target.page,
      body: forwardsBody ? form?.forwardedBody() : undefined,
    });
  }
}
