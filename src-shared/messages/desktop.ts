// The text of the desktop's native UI: menus, the tray, notifications and dialogs.
import { formatSpeed } from './format.ts';

/** A native dialog. `yes` is the button that acts, and `no` the one that Escape presses. */
export interface Question {
  message: string;
  detail: string;
  yes: string;
  no: string;
}

function downloads(count: number): string {
  const noun = new Intl.PluralRules('en').select(count) === 'one' ? 'download' : 'downloads';
  return `${count.toLocaleString()} ${noun}`;
}

/** An ampersand marks the access key: the letter that selects the item with Alt. */
export const menuText = {
  file: '&File',
  add: '&Add Links…',
  openList: '&Open a List of Links…',
  export: '&Export History…',
  settings: '&Settings…',
  edit: '&Edit',
  find: '&Find',
  view: '&View',
  downloads: '&Downloads',
  pauseAll: '&Pause All',
  resumeAll: '&Resume All',
  retryAllFailed: 'Retry All &Failed',
  help: '&Help',
  about: '&About Winch',
  show: 'Show &Winch',
  quit: '&Quit Winch',
};

export const trayTip = (active: number, speed: number): string =>
  active ? `Winch: ${downloads(active)} at ${formatSpeed(speed)}` : 'Winch';

const comingActions = {
  quit: 'Winch quits',
  sleep: 'The computer goes to sleep',
  'shut-down': 'The computer shuts down',
};

export const notificationText = {
  finished: 'Download finished',
  failed: 'Download failed',
  failure: (name: string, cause: string): string => `${name}\n${cause}`,
  batch(finished: number, failed: number): string {
    if (!failed) return `${downloads(finished)} finished`;
    if (!finished) return `${downloads(failed)} failed`;
    return `${downloads(finished)} finished, ${failed.toLocaleString()} failed`;
  },
  names: (names: string[], more: number): string =>
    new Intl.ListFormat('en').format(more ? [...names, `${more.toLocaleString()} more`] : names),
  linkCopied: { title: 'Link copied', body: 'Click to download it with Winch.' },
  queueEnded: (action: keyof typeof comingActions) => ({
    title: 'The queue has ended',
    body: `${comingActions[action]} in a minute. Click to stop that.`,
  }),
  inTray: {
    title: 'Winch is still running',
    body: 'Downloads go on. Open or quit Winch from its tray icon.',
  },
};

export const questions = {
  quit: (unresumable: number): Question => ({
    message: `${downloads(unresumable)} cannot be resumed`,
    detail: 'The server does not allow it. If you quit now, what it has sent must be downloaded again.',
    yes: 'Quit Anyway',
    no: 'Keep Downloading',
  }),
  run: (name: string, host: string): Question => ({
    message: `Open “${name}”?`,
    detail: `This file can run as a program, with access to everything of yours. It came from ${host}. Open it only if you trust that source.`,
    yes: 'Open',
    no: 'Cancel',
  }),
  pair: (browser: string): Question => ({
    message: `Connect ${browser} to Winch?`,
    detail:
      'Its Winch extension will be able to add downloads. Allow this only if you just asked the extension to connect.',
    yes: 'Allow',
    no: 'Deny',
  }),
  'cannot-open-data': (detail: string): Question => ({
    message: 'Winch cannot open its data',
    detail,
    yes: 'Try Again',
    no: 'Quit',
  }),
  'keeps-crashing': (detail: string): Question => ({
    message: 'The download engine keeps stopping',
    detail: `Your downloads and their progress are saved.\n\n${detail}`.trim(),
    yes: 'Try Again',
    no: 'Quit',
  }),
  reload: (reason: string): Question => ({
    message: 'The window keeps crashing',
    detail: `Your downloads go on meanwhile. The last cause was: ${reason}.`,
    yes: 'Try Again',
    no: 'Quit',
  }),
};

export const pickerText = {
  folder: 'Choose a Folder',
  unfinishedFile: 'Choose the Unfinished File',
  list: 'Open a List of Links',
  history: 'Export History',
  historyFile: 'Winch history',
};

export const problemText = {
  handOver: 'Winch could not take everything that it was given',
  loginItem: 'Winch could not change whether it starts at login',
  command: 'Winch could not do that',
  power: {
    sleep: 'Winch could not put the computer to sleep',
    'shut-down': 'Winch could not shut the computer down',
  },
  notAWebLink: 'Only an http or https link can be opened in a browser',
  about: (subject: string, reason: string): string => `${subject}: ${reason}`,
  more: (count: number): string => `and ${count.toLocaleString()} more`,
  noSuchFile: 'This is neither a link nor a file',
  listTooLarge: (mebibytes: number): string => `A list can have at most ${mebibytes} MiB`,
  notFinished: (name: string): string => `${name} has not finished`,
  fileGone: (name: string): string => `${name} was moved or deleted`,
  cannotOpen: (name: string, reason: string): string => `${name} could not be opened (${reason})`,
  cannotTrash: (name: string, reason: string): string =>
    `${name} could not be moved to the trash (${reason})`,
  cannotSave: (file: string, reason: string): string => `${file} could not be saved (${reason})`,
};
