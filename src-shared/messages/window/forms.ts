import { formatDuration, formatSize, formatSpeed } from '../format.ts';
import { downloads, formatCount, plural } from './words.ts';
import type { FilmQuality } from '../../contract/choices.ts';
import type { State } from '../../contract/download.ts';
import type { Preview } from '../../contract/preview.ts';

export const fieldText = {
  folder: 'Folder',
  choose: 'Choose…',
  name: 'Name',
  checksum: 'Checksum',
  mirrors: 'Mirrors',
  headers: 'Headers',
  placeholders: {
    name: 'From the server',
    checksum: 'MD5, SHA-1, SHA-256 or SHA-512, or a line of a SUMS file',
    mirrors: 'Links to the same file, one a line',
    headers: 'Name: value',
  },
  user: 'User name',
  password: 'Password',
  limit: 'Speed limit',
  rateUnit: 'MB/s',
  none: 'None',
  connections: 'Connections',
  automatic: 'Automatic',
  startAt: 'Start time',

  badRate: 'Write a speed such as 2.5, or 500 kB/s',
  badTime: 'Give both a date and a time',
  badHeader: 'Write a header as Name: value',
  required: 'This cannot be empty',
  onLine: (line: number, reason: string) => `Line ${formatCount(line)}: ${reason}`,
};

export const addText = {
  title: 'New download',
  links: 'Links',
  placeholder: 'Paste a link, a magnet link, a list of links or a cURL command',
  openList: 'Open a list…',
  pasted: (bytes: number) => `Pasted text, ${formatSize(bytes)}`,
  partOfPage: 'Part of a web page',
  openedFile: 'Opened file',
  detach: (name: string) => `Leave out ${name}`,
  tooLarge: (name: string, most: number) => `${name} is too large: a list can have up to ${formatSize(most)}`,
  unreadable: (name: string) => `${name} could not be read`,
  glob: 'Expand patterns such as [001-120] and {a,b}',
  reading: 'Reading…',
  understood: 'What will be added',
  found: downloads,
  noLink: 'There is no link here yet',
  notUnderstood: (count: number) => plural(count, '# line not understood', '# lines not understood'),
  andMore: (count: number) => `and ${formatCount(count)} more`,
  known: {
    waiting: 'Already in the list',
    active: 'Already downloading',
    paused: 'Already in the list, paused',
    finished: 'Already downloaded',
    failed: 'Already in the list, failed',
    cancelled: 'Already in the list, cancelled',
  } satisfies Record<State, string>,
  show: 'Show',
  skipKnown: (count: number) =>
    plural(
      count,
      'Skip the link that is already in the list',
      'Skip the # links that are already in the list',
    ),
  mirrors: (count: number) => plural(count, '# mirror', '# mirrors'),
  headers: (count: number) => plural(count, '# header', '# headers'),
  cookies: (count: number) => plural(count, '# cookie', '# cookies'),
  login: 'login',
  recentFolders: 'Recent folders',
  options: 'Options',
  savesTo: (folder: string) => `Saves to ${folder}`,
  checksumNeedsOne: 'A checksum can go with only one link',
  paused: 'Add paused',
  add: 'Add',
  chooseQuality: 'Choose quality…',
  added: (count: number, leftOut: number) =>
    leftOut
      ? `Added ${downloads(count)}, and left out ${plural(leftOut, '# line', '# lines')}`
      : `Added ${downloads(count)}`,
};

export const lookText = {
  looking: (host: string) => `Asking ${host}…`,
  facts: ({ size, mediaType, resumable, fits }: Preview) =>
    [
      size === null ? 'Size unknown' : formatSize(size),
      mediaType,
      resumable ? 'Can resume' : 'Cannot resume',
      fits && 'Fits on the disk',
    ]
      .filter(Boolean)
      .join(' · '),
  playlist: 'A video in segments, which Winch saves as one MP4',
  doesNotFit: (free: number | null) =>
    free === null
      ? 'It does not fit on the disk'
      : `It does not fit on the disk, which has ${formatSize(free)} free`,
};

export const pickerText = {
  title: 'Choose files',
  listing: (host: string) => `Asking ${host} what it offers…`,
  files: 'Files',
  filter: 'Filter by name',
  all: 'All shown',
  chosen(count: number, total: number, bytes: number | null) {
    const tally = `${formatCount(count)} of ${formatCount(total)} chosen`;
    return bytes ? `${tally}, ${formatSize(bytes)}` : tally;
  },
  noMatch: 'No file matches',
  nothingOffered: 'This link offers no files.',
  unlisted: (count: number, path: string, cause: string) =>
    count === 1
      ? `The folder ${path} could not be listed. ${cause}`
      : `${formatCount(count)} folders could not be listed, such as ${path}. ${cause}`,
  subfolders: 'Include subfolders',
  addLinkItself: 'Add the link itself',
  addAllFiles: 'Add all files now',
  askingPeers: 'Asking peers for the list of files. If none has this torrent, the wait does not end.',
  add: (count: number) => (count > 0 ? plural(count, 'Add # file', 'Add # files') : 'Add'),
};

export const filmText = {
  title: 'Save this video',
  length: (seconds: number) => `It lasts ${formatDuration(seconds)}, and is saved as one file.`,
  live: 'This is a live stream. Winch records it until it ends or you stop it.',
  quality: 'Quality',
  nameOf({ quality, height }: FilmQuality, count: number) {
    if (height) return `${height}p`;
    if (count === 1) return 'The only quality';
    return quality === 'best' ? 'Highest' : 'Lowest';
  },
  sizeOf({ size, bitsPerSecond }: FilmQuality) {
    if (size !== null) return `about ${formatSize(size)}`;
    return bitsPerSecond === null ? '' : formatSpeed(bitsPerSecond / 8);
  },
  audio: 'Sound',
  subtitles: 'Subtitles',
  noSubtitles: 'None',
  language(tag: string) {
    try {
      return new Intl.DisplayNames('en', { type: 'language' }).of(tag) ?? tag;
    } catch {
      // A playlist may have a tag that Intl does not accept.
      return tag;
    }
  },
  record: 'Record',
};
