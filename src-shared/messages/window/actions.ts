import { section, translate } from '../catalogue.ts';
import { formatSize } from '../format.ts';

export const actionNames = section('actionNames');

export const actionText = section('actions', (t) => ({
  removed: (count: number) => t('removed', { count }),
  cancelled: (count: number) => t('cancelled', { count }),
  retrySome: (count: number) => t('retrySome', { count }),
  copied: (count: number) => t('copied', { count }),
  trashed: (count: number) => t('trashed', { count }),
  copiedLinkOffer: (link: string) => t('copiedLinkOffer', { link }),
}));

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

const aboutDeleting = (title: string, yes: string, bytes: number): Question => ({
  title,
  body: translate('questions.willBeDeleted', { size: formatSize(bytes) }),
  yes,
  no: translate('questions.keep'),
});

export const questions = section('questions', (t) => ({
  pause: (count: number, hasOthers: boolean): Question => ({
    title: t('pause.title'),
    body: count === 1 && !hasOthers ? t('pause.bodyOfOnly') : t('pause.body', { count }),
    yes: t('pause.yes'),
    no: t('pause.no'),
    ...(hasOthers && { alternative: t('pause.alternative') }),
  }),
  cancel: (count: number, bytes: number) =>
    aboutDeleting(t('cancel.title', { count }), t('cancel.yes', { count }), bytes),
  remove: (count: number, bytes: number) =>
    aboutDeleting(t('remove.title', { count }), t('remove.yes'), bytes),
  restart: (bytes: number) => aboutDeleting(t('restart.title'), t('restart.yes'), bytes),
  trash: (count: number, firstName: string): Question => ({
    title: t('trash.title', { count }),
    body: count === 1 ? t('trash.bodyOfOne', { name: firstName }) : t('trash.body'),
    yes: t('trash.yes'),
    no: t('trash.no'),
  }),
  firstTorrent: (): Question => ({
    title: t('firstTorrent.title'),
    body: t('firstTorrent.body'),
    yes: t('firstTorrent.yes'),
    no: t('firstTorrent.no'),
    losesNothing: true,
  }),
}));

const signIn = section('signIn', (t) => ({
  hint: (host: string) => t('hint', { host }),
  remember: (host: string) => t('remember', { host }),
}));

export const mendText = section('mend', (t) => ({
  signIn,
  didNotWork: (cause: string) => t('didNotWork', { cause }),
}));

/** How an attempt to mend downloads is going. */
export const outcomeText = section('outcome', (t) => ({
  trying: (count: number) => t('trying', { count }),
  running: (count: number) => t('running', { count }),
  queuedAgain: (count: number) => t('queuedAgain', { count }),
  finished: (count: number) => t('finished', { count }),
  failedAgain: (name: string, cause: string) => t('failedAgain', { name, cause }),
  someFailed: (failed: number, count: number, cause: string) => t('someFailed', { failed, count, cause }),
}));
