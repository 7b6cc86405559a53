// What each button on a stopped download does.
import { BROWSER_USER_AGENT } from '../../src-shared/browser-user-agent.ts';
import type { Download } from '../../src-shared/contract/download.ts';
import type { Remedy } from '../../src-shared/contract/failure.ts';
import type { Connection } from '../connection/connection.ts';
import type { Dialogs, Stopped } from './dialogs.ts';
import { failureOf, type Correction, type Mending } from './mending.ts';
import type { Toasts } from './toasts.ts';

interface Dependencies extends Connection {
  dialogs: Dialogs;
  mending: Mending;
  toasts: Toasts;
}

/** The remedies that depend on why a download stopped. Retrying and downloading again do not. */
type SpecificRemedy = Exclude<Remedy, 'retry' | 'download-again'> | 'choose-files' | 'continue-from';

export async function applyRemedy(
  { engine, shell, dialogs, mending, toasts }: Dependencies,
  remedy: SpecificRemedy,
  stopped: Stopped,
): Promise<void> {
  const { ids, sample } = stopped;
  const retry = (correction?: Correction): Promise<void> =>
    mending.announce(ids.length, mending.retry(ids, correction));

  /** The user agent is remembered only if it helped. */
  async function retryAsBrowser(): Promise<Download[]> {
    const outcome = await mending.retry(ids, { headers: [['User-Agent', BROWSER_USER_AGENT]] });
    const isRefused = (download: Download): boolean => failureOf(download)?.code === 'refused';
    if (outcome.length === 0 || !outcome.every(isRefused))
      await mending.remember(sample.url, { userAgent: BROWSER_USER_AGENT });
    return outcome;
  }

  switch (remedy) {
    case 'replace-link':
    case 'sign-in':
    case 'trust':
      return dialogs.open({ what: remedy, stopped });
    case 'choose-folder': {
      if (!shell) return dialogs.open({ what: remedy, stopped });
      const folder = await shell.call('chooseFolder', {});
      return folder ? retry({ folder }) : undefined;
    }
    case 'continue-from': {
      const file = await shell?.call('chooseUnfinishedFile', {});
      return file ? mending.continueFrom(sample.id, file) : undefined;
    }
    case 'keep-page':
      return retry({ keepPage: true });
    case 'save-with-gap':
      return retry({ allowGaps: true });
    case 'send-again':
      return retry();
    case 'act-as-browser':
      return mending.announce(ids.length, retryAsBrowser());
    case 'open-in-browser':
      if (shell) await shell.call('openInBrowser', { id: sample.id });
      else window.open(sample.url, '_blank', 'noopener');
      return undefined;
    case 'choose-files':
      return dialogs.open({
        what: remedy,
        picking: {
          request: { url: sample.url, folder: sample.folder },
          paused: false,
          // The chosen files take the place of the failed entry.
          onadded: () => {
            engine.call('remove', { ids }).catch(toasts.report);
          },
        },
      });
  }
}
