// The text of the desktop's native UI: menus, the tray, notifications and dialogs.
import { languageInUse, section, translate } from './catalogue.ts';
import { formatSpeed } from './format.ts';

/** A native dialog. `yes` is the button that acts, and `no` the one that Escape presses. */
export interface Question {
  message: string;
  detail: string;
  yes: string;
  no: string;
}

/** An ampersand marks the access key: the letter that selects the item with Alt. */
export const menuText = section('menu');

export const trayTip = (count: number, speed: number): string =>
  count ? translate('notifications.trayTip', { count, speed: formatSpeed(speed) }) : 'Winch';

export const notificationText = section('notifications', (t) => ({
  failure: (name: string, cause: string) => `${name}\n${cause}`,
  batch(finished: number, failed: number) {
    if (!failed) return t('allFinished', { count: finished });
    if (!finished) return t('allFailed', { count: failed });
    return t('someFailed', { count: finished, failed });
  },
  names: (names: string[], more: number) =>
    new Intl.ListFormat(languageInUse().language).format(
      more ? [...names, t('more', { count: more })] : names,
    ),
  queueEnded: (action: 'quit' | 'sleep' | 'shut-down') => ({
    title: t('queueEnded'),
    body: t(`coming.${action}`),
  }),
}));

const retryOrQuit = (message: string, detail: string): Question => ({
  message,
  detail,
  yes: translate('dialogs.tryAgain'),
  no: translate('dialogs.quitApp'),
});

export const questions = section('dialogs', (t) => ({
  quit: (count: number): Question => ({
    message: t('quit.message', { count }),
    detail: t('quit.detail'),
    yes: t('quit.yes'),
    no: t('quit.no'),
  }),
  run: (name: string, host: string): Question => ({
    message: t('run.message', { name }),
    detail: t('run.detail', { host }),
    yes: t('run.yes'),
    no: t('run.no'),
  }),
  pair: (browser: string): Question => ({
    message: t('pair.message', { browser }),
    detail: t('pair.detail'),
    yes: t('pair.yes'),
    no: t('pair.no'),
  }),
  'cannot-open-data': (detail: string) => retryOrQuit(t('cannotOpenData'), detail),
  'keeps-crashing': (detail: string) =>
    retryOrQuit(t('keepsCrashing.message'), `${t('keepsCrashing.detail')}\n\n${detail}`.trim()),
  reload: (reason: string) => retryOrQuit(t('reload.message'), t('reload.detail', { reason })),
}));

export const pickerText = section('filePickers');

export const problemText = section('problems', (t) => ({
  about: (subject: string, reason: string) => t('about', { subject, reason }),
  more: (count: number) => t('more', { count }),
  listTooLarge: (mebibytes: number) => t('listTooLarge', { mebibytes }),
  notFinished: (name: string) => t('notFinished', { name }),
  fileGone: (name: string) => t('fileGone', { name }),
  cannotOpen: (name: string, reason: string) => t('cannotOpen', { name, reason }),
  cannotTrash: (name: string, reason: string) => t('cannotTrash', { name, reason }),
  cannotSave: (file: string, reason: string) => t('cannotSave', { file, reason }),
}));
