import type { Activity, State, Verification } from '../../contract/download.ts';
import type { sortKeys } from '../../contract/query.ts';
import { formatDuration, formatPercent, formatRatio, formatSize } from '../format.ts';
import { formatComing } from './times.ts';
import { downloads, formatCount, formatList } from './words.ts';

export const algorithmNames: Record<Verification['algorithm'], string> = {
  md5: 'MD5',
  sha1: 'SHA-1',
  sha256: 'SHA-256',
  sha512: 'SHA-512',
  crc32: 'CRC-32',
  crc32c: 'CRC-32C',
  crc64nvme: 'CRC-64/NVME',
};

const verifiers: Record<Verification['source'], string> = {
  user: 'your',
  metalink: 'the Metalink’s',
  server: 'the server’s',
  published: 'the site’s published',
};

export const statusText = {
  queued: 'Waiting for its turn',
  appClosed: 'Waiting for Winch to open',
  forHours: (until: number | null) =>
    until === null ? 'Waiting: the schedule has no open hour' : `Scheduled for ${formatComing(until)}`,
  forStart: (until: number | null) =>
    until === null ? 'Waiting for its start time' : `Starts at ${formatComing(until)}`,
  connecting: 'Connecting…',
  offline: 'Offline. It goes on when the network is back',
  heldUp: {
    'host-limit': 'Waiting: the server allows no more downloads at once',
    'slow-server': 'Waiting for a slow server',
    peers: 'Waiting for peers that have this torrent',
    outage: 'The server is down. It goes on when the server is back',
  } satisfies Record<Extract<Activity, { phase: 'waiting' }>['reason'], string>,
  driveAway: (where: string) => `Waiting for its drive to be connected${where && ` (${where})`}`,
  saving: 'Saving…',
  verifying: (share: number | null) => (share === null ? 'Verifying…' : `Verifying, ${formatPercent(share)}`),
  retrying: (seconds: number, cause: string) =>
    seconds > 0 ? `Trying again in ${formatDuration(seconds)}. ${cause}` : `Trying again. ${cause}`,
  received: (received: number, size: number | null) =>
    size === null ? formatSize(received) : `${formatSize(received)} of ${formatSize(size)}`,
  recording: (seconds: number, bytes: number) =>
    `Recording, ${formatDuration(seconds)}, ${formatSize(bytes)}`,
  paused: 'Paused',
  pausedAt: (amount: string) => `Paused, ${amount}`,
  finished: 'Finished',
  verified: ({ source, algorithm }: Verification) =>
    `Verified by ${verifiers[source]} ${algorithmNames[algorithm]}`,
  finishedAndVerified: 'Finished, checksum verified',
  seeding: (ratio: number) => `Finished, and seeding. Ratio ${formatRatio(ratio)}`,
  wasKept: 'Already in the folder, and left as it is',
  mismatch: ({ source, algorithm }: Verification) =>
    `Finished, but it does not match ${verifiers[source]} ${algorithmNames[algorithm]}`,
  missing: 'The file was moved or deleted',
  cancelled: 'Cancelled',
  left: (seconds: number) => `${formatDuration(seconds)} left`,
};

const doneOf = (finished: number, count: number): string =>
  `${formatCount(finished)} of ${formatCount(count)} done`;

export const batchText = {
  open: 'Show its downloads',
  close: 'Hide its downloads',
  holds: (matching: number, count: number) =>
    matching === count ? downloads(count) : `${formatCount(matching)} of its ${downloads(count)}`,
  done: doneOf,
  result({ finished, failed, cancelled }: Record<State, number>, count: number) {
    if (failed === count) return `All ${formatCount(count)} failed`;
    if (cancelled === count) return `All ${formatCount(count)} cancelled`;
    return formatList([
      doneOf(finished, count),
      ...(failed ? [`${formatCount(failed)} failed`] : []),
      ...(cancelled ? [`${formatCount(cancelled)} cancelled`] : []),
    ]);
  },
  waiting: (done: string) => `Waiting, ${done}`,
  allFinished: (count: number) => `All ${formatCount(count)} finished`,
  size: (bytes: number, isEstimate: boolean) => (isEstimate ? `~${formatSize(bytes)}` : formatSize(bytes)),
};

export const listText = {
  downloads: 'Downloads',
  inFolder: (name: string) => `In ${name}`,
  progress: 'Progress',
  sorting: 'Sorting',
  columns: {
    name: 'Name',
    progress: 'Progress',
    speed: 'Speed',
    size: 'Size',
    added: 'Added',
    cause: 'Cause',
    took: 'Took',
    average: 'Speed',
    site: 'From',
    ended: 'Ended',
  },
  sortBy: {
    added: 'Sort by date added',
    ended: 'Sort by date ended',
    name: 'Sort by name',
    size: 'Sort by size',
    progress: 'Sort by progress',
    speed: 'Sort by speed',
    queue: 'Sort by place in queue',
  } satisfies Record<(typeof sortKeys)[number], string>,
  ascending: 'ascending',
  descending: 'descending',

  empty: {
    all: ['No downloads yet', 'Paste a link anywhere in this window, or drop links, a list or a torrent.'],
    active: ['Nothing is downloading', 'Paste a link to start one, or resume one from Waiting.'],
    waiting: ['The queue is empty', 'Queued and paused downloads wait here. Drag them to set their order.'],
    failed: ['Nothing has failed', 'A download that stops shows here, with its cause and a way to mend it.'],
    finished: ['Nothing has finished yet', 'Finished downloads stay here until you remove them.'],
    cancelled: ['Nothing was cancelled', 'A cancelled download stays here, so that you can retry it.'],
    narrowed: ['Nothing matches these filters', 'Widen them, or clear them to see everything.'],
    kind: ['No downloads of this kind', 'Paste a link anywhere in this window to add one.'],
  },
  noMatch: (search: string) => [
    `Nothing matches “${search}”`,
    'Try fewer words, or another part of the name or the link.',
  ],
  clearFilters: 'Clear filters',
  searchAll: 'Search all downloads',
  pasteHint: 'to paste a link',
};
