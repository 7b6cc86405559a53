// Translates an HTTP response into the ResponseInfo that a transfer understands, whatever the protocol.
import type { Checksum } from '../../../../src-shared/contract/download.ts';
import { impliesBinary, impliesNonHtml, isCompressedName } from '../../files/kind.ts';
import type { ContentClues, ResponseInfo } from '../source.ts';
import { checksumIn } from './checksum-headers.ts';
import type { HttpResponse } from './client.ts';
import type { Head } from './exchange.ts';
import { chooseName } from './file-name.ts';
import { isDownloadLink, isSignInLink, namesInLink } from './link-shape.ts';
import { nextStepOf, type NextStep } from './next-step.ts';
import { noticeInPage, noticeInText } from './notice.ts';
import type { Placement } from './placement.ts';
import { directLinkFor } from './share-links.ts';
import { binaryData, isPageType, isPlaylist, sniff, textOf, type Sniffed } from './sniff.ts';

/** One response on the way to the file. */
export interface Hop {
  /** Without a login. */
  url: string;
  /** The Content-Disposition header. */
  disposition: string | undefined;
  /** The file's checksum, if this is a redirect that gave one. */
  checksum?: Checksum | null;
}

interface Arrival {
  response: HttpResponse;
  placement: Placement;
  /** The redirects and refreshes that led here, then this response. */
  hops: Hop[];
  locale: string;
  silenceMs: number;
}

interface Description {
  info: ResponseInfo;
  nextStep: NextStep | undefined;
}

function mediaTypeOf({ status, headers }: Head): string | null {
  // The Content-Type of a 416 (Range Not Satisfiable) describes its error page, not the file.
  if (status === 416) return null;
  return headers['content-type']?.split(/[;,]/)[0]?.trim().toLowerCase() || null;
}

/** A file such as `data.json.gz` is often labelled with its own compression, and the text inside is then no message. */
function holdsCompressedText(name: string, { encoding }: Placement, mediaType: string | null): boolean {
  const isTarball = /\.(?:tar\.\w+|t[ag]z|tzst)$/i.test(name);
  return encoding !== null && isCompressedName(name, encoding) && !isTarball && !isPageType(mediaType);
}

/** A checksum from a redirect comes first: the site vouches for the file, where a mirror hashes only its own copy. */
function checksumOf({ response, placement, hops }: Arrival): Checksum | null {
  const fromRedirect = placement.encoding ? undefined : hops.find(({ checksum }) => checksum)?.checksum;
  return fromRedirect ?? checksumIn(response.head.headers, placement);
}

/** The name in every URL counts: if /file.zip redirects to /login, the user still expects an archive. */
function promisedNamesOf(name: string, { hops, locale }: Arrival): string[] {
  if (hops.some(({ disposition }) => disposition?.toLowerCase().includes('filename'))) return [name];
  const inLinks = hops.flatMap(({ url }) => namesInLink(new URL(url), locale));
  // The media type may have added an extension.
  return impliesBinary(name) ? [...inLinks, name] : inLinks;
}

async function readClues(
  { looksLike, bytes }: Sniffed,
  { response, hops, locale }: Arrival,
): Promise<{ clues: ContentClues; nextStep: NextStep | undefined }> {
  const { headers } = response.head;
  const urls = hops.map(({ url }) => new URL(url));
  const pageUrl = urls.at(-1) as URL;
  const text = textOf(bytes, headers['content-type'] ?? '', locale);
  // Loaded on demand, as most downloads never meet a page.
  const page = looksLike === 'page' ? (await import('./page.ts')).readPage(text) : undefined;
  const nextStep = nextStepOf(pageUrl, headers['refresh']?.toString(), page);
  const { quote, isNotice } = page ? noticeInPage(page) : noticeInText(text);
  const wasRedirected = hops.length > 1;
  const clues: ContentClues = {
    quote,
    isNotice: isNotice || (wasRedirected && isSignInLink(pageUrl)),
    isAttachment: /^\s*attachment/i.test(headers['content-disposition'] ?? ''),
    isDownloadLink: urls.some((url) => isDownloadLink(url) || directLinkFor(url)),
    wasRedirected,
    isTable: page !== undefined && page.hasTable && !page.hasForm,
    isPlaylist: isPlaylist(text),
    leadsTo: nextStep ? destinationOf(nextStep.url, pageUrl, locale) : 'nowhere',
  };
  return { clues, nextStep };
}

function destinationOf(url: URL, pageUrl: URL, locale: string): ContentClues['leadsTo'] {
  if (url.href === pageUrl.href) return 'itself';
  return isDownloadLink(url) || namesInLink(url, locale).some(impliesNonHtml) ? 'file' : 'link';
}

/** Describes a response with a status of success, looking at its first bytes if needed. */
export async function describeResponse(arrival: Arrival): Promise<Description> {
  const { response, placement, hops, locale, silenceMs } = arrival;
  const { head, body } = response;
  const { headers, roundTripMs, isMultiplexed } = head;
  const mediaType = mediaTypeOf(head);
  const name = chooseName({ hops, mediaType, locale });
  const sniffed = holdsCompressedText(name, placement, mediaType)
    ? binaryData
    : await sniff(body, placement, mediaType, silenceMs);
  const info: ResponseInfo = {
    ...placement,
    // The W/ prefix is dropped: a weak ETag still tells file versions apart, and proxies turn strong ones into weak.
    validators: {
      etag: headers.etag?.replace(/^W\//, '') || null,
      modified: headers['last-modified'] || null,
    },
    mediaType,
    checksum: checksumOf(arrival),
    name,
    finalUrl: hops.at(-1)?.url ?? '',
    promisedNames: [name],
    looksLike: sniffed.looksLike,
    roundTripMs,
    isMultiplexed,
  };
  if (sniffed.looksLike === 'data') return { info, nextStep: undefined };

  const { clues, nextStep } = await readClues(sniffed, arrival);
  return { info: { ...info, promisedNames: promisedNamesOf(name, arrival), clues }, nextStep };
}
