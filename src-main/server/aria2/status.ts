// Converts a download to aria2's status format, in which every number is a string.
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { ByteRange, Details, Download, State } from '../../../src-shared/contract/download.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { isMagnet } from '../../../src-shared/contract/request.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { catchCommandError } from '../../engine/intake/input-errors.ts';
import { readMagnet } from '../../engine/intake/torrent/magnet.ts';
import { gidOf } from './gid.ts';

/** aria2's three lists. */
export const lists = {
  active: ['active'],
  waiting: ['waiting', 'paused'],
  stopped: ['finished', 'failed', 'cancelled'],
} satisfies Record<string, State[]>;

export const isIn = (states: readonly State[], { status }: Download): boolean =>
  states.includes(status.state);

const statusNames: Record<State, string> = {
  waiting: 'waiting',
  active: 'active',
  paused: 'paused',
  finished: 'complete',
  failed: 'error',
  cancelled: 'removed',
};

/** From aria2's table of exit statuses, for which clients have their own sentences. */
const errorCodes: Partial<Record<FailureCode, number>> = {
  'timed-out': 2,
  'not-found': 3,
  unreachable: 6,
  'connection-lost': 6,
  'proxy-failed': 6,
  'disk-full': 9,
  'name-taken': 13,
  'folder-read-only': 16,
  'disk-error': 17,
  'folder-missing': 18,
  'host-not-found': 19,
  'bad-response': 22,
  'link-expired': 22,
  refused: 22,
  'server-error': 22,
  'too-many-redirects': 23,
  'sign-in-required': 24,
  'server-busy': 29,
  'checksum-mismatch': 32,
};
const OTHER_ERROR = 1;
const REMOVED = 31;

/**
 * Winch does not split files into fixed pieces, but clients draw their progress maps from them, so pieces are
 * derived from the size.
 */
const MIN_PIECE_BYTES = 1024 ** 2;
const MAX_PIECES = 16_384;

function pieceLengthFor(size: number): number {
  return MIN_PIECE_BYTES * Math.max(1, Math.ceil(size / MIN_PIECE_BYTES / MAX_PIECES));
}

/** One bit for each piece that is whole, the first piece in the highest bit. */
function bitfield(size: number, written: ByteRange[]): string {
  const length = pieceLengthFor(size);
  const pieces = Math.ceil(size / length);
  const bits = Buffer.alloc(Math.ceil(pieces / 8));
  for (const { start, end } of written) {
    const last = end >= size ? pieces : Math.floor(end / length);
    for (let piece = Math.ceil(start / length); piece < last; piece++)
      bits[piece >> 3] = bits.readUInt8(piece >> 3) | (0x80 >> (piece % 8));
  }
  return bits.toString('hex');
}

function errorFields({ status }: Download): object {
  switch (status.state) {
    case 'finished':
      return { errorCode: '0', errorMessage: '' };
    case 'cancelled':
      return { errorCode: String(REMOVED), errorMessage: '' };
    case 'failed':
      return {
        errorCode: String(errorCodes[status.failure.code] ?? OTHER_ERROR),
        errorMessage: describeFailure(status.failure),
      };
    default:
      return {};
  }
}

function torrentFields({ url, name, status }: Download): object {
  const magnet = isMagnet(url) && catchCommandError(() => readMagnet(url));
  if (!magnet || magnet instanceof CommandError) return {};
  const { infoHash } = magnet;
  return { infoHash, bittorrent: { info: { name } }, seeder: String(status.state === 'finished') };
}

export function urisOf(download: Download, details?: Details): object[] {
  const sources = details?.sources.length ? details.sources : [{ url: download.url, received: 0 }];
  const started = download.received > 0 || !isIn(lists.waiting, download);
  return sources.map(({ url, received }, index) => ({
    status: received > 0 || (started && index === 0) ? 'used' : 'waiting',
    uri: url,
  }));
}

export function filesOf(download: Download, details?: Details): object[] {
  const { path, size, received } = download;
  const uris = urisOf(download, details);
  return [
    {
      index: '1',
      path,
      length: String(size ?? 0),
      completedLength: String(received),
      selected: 'true',
      uris,
    },
  ];
}

export function statusOf(download: Download, details?: Details): Record<string, unknown> {
  const { state } = download.status;
  const size = download.size ?? 0;
  const written = state === 'finished' ? [{ start: 0, end: size }] : (details?.written ?? []);
  return {
    gid: gidOf(download.id),
    status: statusNames[state],
    totalLength: String(size),
    completedLength: String(download.received),
    downloadSpeed: String(Math.round(download.speed)),
    uploadLength: String(details?.torrent?.uploaded ?? 0),
    uploadSpeed: '0',
    connections: String(download.connections),
    pieceLength: String(pieceLengthFor(size)),
    numPieces: String(Math.ceil(size / pieceLengthFor(size))),
    ...(size > 0 && { bitfield: bitfield(size, written) }),
    ...errorFields(download),
    ...torrentFields(download),
    dir: download.folder,
    files: filesOf(download, details),
  };
}

/** Of a peer, Winch keeps only its address and its speed. A web seed on its scheme's default port is left out. */
export function peersOf({ torrent, connections }: Details): object[] {
  if (!torrent) return [];
  return connections.flatMap(({ host, speed }) => {
    const [, ip, port] = /^(.+):(\d+)$/.exec(host) ?? [];
    return ip ? { ip, port, downloadSpeed: String(speed) } : [];
  });
}
