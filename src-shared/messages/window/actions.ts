import type { Remedy } from '../../contract/failure.ts';
import { formatSize } from '../format.ts';
import { downloads, formatCount, plural } from './words.ts';

export const actionNames = {
  open: 'Open',
  'show-in-folder': 'Show in folder',
  save: 'Save',
  rename: 'Rename or move…',
  verify: 'Check against a checksum…',
  'copy-link': 'Copy link',
  pause: 'Pause',
  'stop-recording': 'Stop recording',
  'stop-seeding': 'Stop seeding',
  resume: 'Resume',
  'start-now': 'Start now',
  'move-first': 'Move to top of queue',
  'move-last': 'Move to end of queue',
  options: 'Limit and start time…',
  cancel: 'Cancel',
  retry: 'Retry',
  'replace-link': 'Replace link',
  'sign-in': 'Sign in',
  'choose-folder': 'Choose folder',
  'keep-page': 'Keep the page',
  'save-with-gap': 'Save with the gap',
  'open-in-browser': 'Open in browser',
  'act-as-browser': 'Try as a browser',
  trust: 'Trust this server…',
  'send-again': 'Send the form again',
  'choose-files': 'Choose files…',
  'continue-from': 'Continue from a file…',
  'download-again': 'Download again',
  remove: 'Remove',
  trash: 'Move file to trash',
} satisfies Record<Remedy, string> & Record<string, string>;

export const actionText = {
  menu: 'Actions',
  pauseAll: 'Pause all',
  resumeAll: 'Resume all',
  retryAllFailed: 'Retry all failed',
  exportAs: { csv: 'Export as CSV…', json: 'Export as JSON…' },
  exportName: 'winch-history',
  exported: 'The list was exported',
  showDetails: 'Show details',
  undo: 'Undo',
  removed: (count: number) => `Removed ${downloads(count)} from the list`,
  cancelled: (count: number) => `Cancelled ${downloads(count)}`,
  nothingToClear: 'There was nothing to clear',
  retrySome: (count: number) => `Retry ${formatCount(count)}`,
  copied: (count: number) => plural(count, 'Link copied', '# links copied'),
  trashed: (count: number) => plural(count, 'Moved the file to the trash', 'Moved # files to the trash'),
  copiedLinkOffer: (link: string) => `You copied ${link}`,
  download: 'Download',
};

export interface Question {
  title: string;
  body: string;
  yes: string;
  no: string;
  /** A third way, which loses nothing. */
  alternative?: string;
  /** Without this, the button for `yes` is styled as a warning. */
  losesNothing?: true;
}

const willBeDeleted = (bytes: number): string => `The ${formatSize(bytes)} received so far will be deleted.`;

export const questions = {
  pause: (count: number, hasOthers: boolean) => ({
    title: 'Pause, and lose the progress?',
    body: plural(
      count,
      hasOthers
        ? 'One download cannot be resumed, so it would start again from the beginning.'
        : 'The server cannot resume this download, so it would start again from the beginning.',
      '# downloads cannot be resumed, so they would start again from the beginning.',
    ),
    yes: 'Pause anyway',
    no: 'Keep downloading',
    ...(hasOthers && { alternative: 'Pause the rest' }),
  }),
  cancel: (count: number, bytes: number) => ({
    title: plural(count, 'Cancel this download?', 'Cancel # downloads?'),
    body: willBeDeleted(bytes),
    yes: plural(count, 'Cancel download', 'Cancel downloads'),
    no: 'Keep it',
  }),
  remove: (count: number, bytes: number) => ({
    title: plural(count, 'Remove this download?', 'Remove # downloads?'),
    body: willBeDeleted(bytes),
    yes: 'Remove',
    no: 'Keep it',
  }),
  restart: (bytes: number) => ({
    title: 'Start again from the beginning?',
    body: willBeDeleted(bytes),
    yes: 'Start again',
    no: 'Keep it',
  }),
  firstTorrent: () => ({
    title: 'Torrents are shared with others',
    body: 'While a torrent downloads, its peers and trackers see your IP address, and Winch uploads the pieces that it has. It stops when the download is done, unless you turn on seeding in Settings.',
    yes: 'Continue',
    no: 'Cancel',
    losesNothing: true,
  }),
  trash: (count: number, firstName: string) => ({
    title: plural(count, 'Move the file to the trash?', 'Move # files to the trash?'),
    body: count === 1 ? `${firstName} also leaves the list.` : 'They also leave the list.',
    yes: 'Move to trash',
    no: 'Keep',
  }),
} satisfies Record<string, (...facts: never[]) => Question>;

export const mendText = {
  replaceLink: {
    label: 'New link',
    hint: 'What has been received is kept, once the new link proves to be the same file.',
  },
  signIn: {
    hint: (host: string) => `The login goes only to ${host}.`,
    remember: (host: string) => `Remember it for ${host}`,
    passphrase: 'Passphrase',
    passphraseHint: 'It unlocks your private key, and is forgotten when the download ends.',
  },
  trust: {
    title: 'Trust this server?',
    advice: 'Trust it only if whoever runs the server gives you the same fingerprint.',
    remembered: 'Winch remembers it for this server. Settings > Sites can undo that.',
    yes: 'Trust',
  },
  chooseFolder: { hint: 'A folder on the machine where Winch runs.' },
  trying: 'Trying…',
  didNotWork: (cause: string) => `That did not work. ${cause}`,
  optionsTitle: 'Limit and start time',
  save: 'Save',
};

/** How an attempt to mend downloads is going. */
export const outcomeText = {
  trying: (count: number) => plural(count, 'Trying again…', 'Trying # downloads again…'),
  running: (count: number) => plural(count, 'It is downloading again', '# downloads are under way again'),
  queuedAgain: (count: number) =>
    plural(count, 'It is back in the queue', '# downloads are back in the queue'),
  finished: (count: number) => plural(count, 'It has finished', 'All # have finished'),
  failedAgain: (name: string, cause: string) => `${name} failed again. ${cause}`,
  someFailed: (failed: number, count: number, cause: string) =>
    `${formatCount(failed)} of ${formatCount(count)} failed again. ${cause}`,
};
