import type { Kind } from '../../contract/download.ts';
import type { Notice } from '../../contract/events.ts';
import type { QueueEndAction } from '../../contract/shell.ts';
import { formatDuration, formatSize } from '../format.ts';
import { formatLimit } from './limits.ts';
import { downloads, formatCount, plural } from './words.ts';

export const frameText = {
  appName: 'Winch',
  add: 'Add',
  settings: 'Settings',
  views: 'Views',
  kindsHeading: 'Kinds',
  filters: {
    all: 'All',
    active: 'Active',
    waiting: 'Waiting',
    failed: 'Failed',
    finished: 'Finished',
    cancelled: 'Cancelled',
  },
  kinds: {
    video: 'Video',
    audio: 'Audio',
    document: 'Documents',
    archive: 'Archives',
    image: 'Images',
    program: 'Programs',
    other: 'Other',
  } satisfies Record<Kind, string>,
  search: 'Search',
  more: 'More',
  close: 'Close',
  dismiss: 'Dismiss',
  cancel: 'Cancel',
  tooMuchToSend: (mostBytes: number) =>
    `A browser can send at most ${formatSize(mostBytes)} at once. Split the list, or use “winch add -i”.`,
  dropHere: 'Drop links, a list or a torrent',
  dropUnfinished: 'Drop an unfinished file on its download to go on from it',

  idle: 'Nothing is downloading',
  tallies: {
    active: (count: number) => `${formatCount(count)} active`,
    waiting: (count: number) => `${formatCount(count)} waiting`,
    paused: (count: number) => `${formatCount(count)} paused`,
  },
  reorderHint: 'Drag to reorder, or press Alt with ↑ or ↓',
  queueLeft: (seconds: number) => `About ${formatDuration(seconds)} left`,
  selected(count: number, batches: number) {
    if (batches === 0) return `${formatCount(count)} selected`;
    const batchCount = plural(batches, '# batch', '# batches');
    return count > 0 ? `${batchCount} and ${downloads(count)} selected` : `${batchCount} selected`;
  },
  limit: (rate: number | null) => (rate === null ? 'No limit' : `Limit: ${formatLimit(rate)}`),
  speedLimit: 'Speed limit',
  noLimit: 'No limit',
  otherLimit: 'Another limit…',

  notices: {
    'database-restored': (path) =>
      `The history was damaged, so Winch went back to its last good backup. The damaged file is kept at ${path}`,
    'database-replaced': (path) =>
      `The history was damaged and had no backup, so Winch began a new one. The damaged file is kept at ${path}`,
  } satisfies Record<Notice['what'], (path: string) => string>,
  reconnecting: 'The connection to Winch was lost. Trying again…',

  token: {
    title: 'Winch needs its token',
    missing: 'Open the address that Winch showed when it started, or enter the token from that address.',
    refused: 'Winch refused this token. It may have changed when Winch started again.',
    label: 'Token',
    connect: 'Connect',
  },

  keys: { control: 'Ctrl', shift: 'Shift', space: 'Space', enter: 'Enter', delete: 'Delete', rename: 'F2' },
};

const queueEndActionNames: Record<QueueEndAction, string> = {
  nothing: 'Do nothing',
  quit: 'Quit Winch',
  sleep: 'Sleep',
  'shut-down': 'Shut down',
};

export const queueEndText = {
  title: 'When the queue ends',
  actions: queueEndActionNames,
  chosen: (action: QueueEndAction) =>
    action === 'nothing' ? 'When done' : `When done: ${queueEndActionNames[action]}`,
  ended: 'The queue has ended',
  countdowns: {
    quit: (seconds: number) => `Winch quits in ${formatDuration(seconds)}.`,
    sleep: (seconds: number) => `The computer goes to sleep in ${formatDuration(seconds)}.`,
    'shut-down': (seconds: number) => `The computer shuts down in ${formatDuration(seconds)}.`,
  },
  stop: 'Stop the countdown',
};
