// Looks for the checksum that a site publishes beside a file, in NAME.sha256 or SHA256SUMS.
import type { Checksum } from '../../../../src-shared/contract/download.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { decodePrefix } from '../../files/decoding.ts';
import { hasFileExtension, isServerScript } from '../../files/kind.ts';
import { percentBytes } from '../../files/names-charset.ts';
import type { HttpResponse } from './client.ts';
import { placementOf } from './placement.ts';
import { redirectTarget } from './redirects.ts';
import type { HttpSession } from './session.ts';
import { textOf } from './sniff.ts';
import { isRedirect } from './status.ts';

/** The file is complete by now, and the user is waiting for it. */
const TIMEOUT_MS = 5000;
/** Enough for the sums of several thousand files. */
const MAX_LIST_BYTES = 1024 ** 2;
const MAX_REDIRECTS = 3;

/** `HEX  NAME` or `HEX *NAME` as sha256sum writes it, or the hash alone. */
const GNU_LINE = /^\\?(?<hex>[\da-f]{64})(?:\s+\*?(?<name>.+))?$/is;
/** `SHA256 (NAME) = HEX`, as BSD's tools and OpenSSL write it. */
const BSD_LINE = /^SHA2?-?256 ?\((?<name>.+)\) ?= ?(?<hex>[\da-f]{64})$/i;

/**
 * The hash that a checksum file gives for `name`. In a file that `isForOneFile`, a single hash counts whatever its
 * name, which is often a path on the machine that made it.
 */
function hashFor(name: string, text: string, isForOneFile: boolean): string | undefined {
  const entries = text.split('\n').flatMap((line) => {
    const groups = (GNU_LINE.exec(line.trim()) ?? BSD_LINE.exec(line.trim()))?.groups;
    return groups ? [{ hex: groups['hex'], name: groups['name']?.replace(/^\.\//, '') }] : [];
  });
  const entry =
    isForOneFile && entries.length === 1 ? entries[0] : entries.find((each) => each.name === name);
  return entry?.hex?.toLowerCase();
}

async function readText({ head, body }: HttpResponse, signal: AbortSignal): Promise<string> {
  const chunks: Buffer[] = [];
  let length = 0;
  const reading = body.read((bytes) => {
    length += bytes.length;
    if (length > MAX_LIST_BYTES) reading.cancel();
    chunks.push(Buffer.from(bytes));
    return bytes.length;
  });
  signal.addEventListener('abort', () => reading.cancel());
  reading.resume();
  await reading;
  const encoding = placementOf(head, undefined)?.encoding;
  const bytes = Buffer.concat(chunks);
  return textOf(encoding ? decodePrefix(bytes, encoding) : bytes, '', 'en');
}

/** Empty unless the link's own origin sends the text. */
async function fetchText(session: HttpSession, link: URL, first: URL, signal: AbortSignal): Promise<string> {
  let url = first;
  for (let redirects = 0; redirects <= MAX_REDIRECTS && url.origin === first.origin; redirects++) {
    const request = { url, link, headers: {}, connectMs: TIMEOUT_MS, headMs: TIMEOUT_MS };
    const response = await session.send(request, signal);
    try {
      const { head } = response;
      if (!isRedirect(head)) return head.status === 200 ? await readText(response, signal) : '';
      url = redirectTarget(url, head.headers.location ?? '');
    } finally {
      response.close();
    }
  }
  return '';
}

const lastSegmentOf = ({ pathname }: URL): string => pathname.slice(pathname.lastIndexOf('/') + 1);

/**
 * `finalUrl` is where `link` led. It is used only if it is the same site, since a mirror's sums prove less and the
 * user did not name that host. Never rejects.
 */
export function findPublishedChecksum(session: HttpSession, link: URL, finalUrl: URL): Task<Checksum | null> {
  const onSite = finalUrl.hostname === link.hostname ? [finalUrl, link] : [link];
  const file = onSite.find(
    (url) => hasFileExtension(lastSegmentOf(url)) && !isServerScript(lastSegmentOf(url)),
  );
  if (!file) return Task.resolve(null);
  const segment = lastSegmentOf(file);
  const name = percentBytes(segment).toString();

  const search = async (signal: AbortSignal): Promise<Checksum | null> => {
    const read = (path: string): Promise<string> =>
      fetchText(session, link, new URL(`./${path}`, file), signal).catch(() => '');
    const hex =
      hashFor(name, await read(`${segment}.sha256`), true) ?? hashFor(name, await read('SHA256SUMS'), false);
    return hex ? { algorithm: 'sha256', hex } : null;
  };
  return Task.from(search)
    .timeout(TIMEOUT_MS)
    .catch(() => null);
}
