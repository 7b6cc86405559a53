import type { Remedy } from '../../contract/failure.ts';
import { formatSize } from '../format.ts';
import { downloads, plural } from './words.ts';

export const actionNames = {
  open: 'Open',
  'show-in-folder': 'Show in folder',
  'copy-link': 'Copy link',
  pause: 'Pause',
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
  'open-in-browser': 'Open in browser',
  'act-as-browser': 'Try as a browser',
  trust: 'Trust this server…',
  'send-again': 'Send the form again',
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
}

export const questions = {
  pause: (count: number) => ({
    title: 'Pause, and lose the progress?',
    body: plural(
      count,
      'The server cannot resume this download, so it would start again from the beginning.',
      '# downloads cannot be resumed, so they would start again from the beginning.',
    ),
    yes: 'Pause anyway',
    no: 'Keep downloading',
  }),
  cancel: (count: number, bytes: number) => ({
    title: plural(count, 'Cancel this download?', 'Cancel # downloads?'),
    body: `The ${formatSize(bytes)} received so far will be deleted. Pausing keeps it.`,
    yes: plural(count, 'Cancel download', 'Cancel downloads'),
    no: 'Keep it',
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
    hint: (host: string) => `The login goes only to ${host}, and is forgotten when the download ends.`,
  },
  chooseFolder: { hint: 'A folder on the machine where Winch runs.' },
  optionsTitle: 'Limit and start time',
  save: 'Save',
};
