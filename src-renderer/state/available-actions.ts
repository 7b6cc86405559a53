// Which actions apply to which downloads.
import { states, type Download, type State } from '../../src-shared/contract/download.ts';
import { fingerprintIn, remedies, type Failure, type Remedy } from '../../src-shared/contract/failure.ts';
import type { Batch } from '../../src-shared/contract/history.ts';
import type { actionNames } from '../../src-shared/messages/window/actions.ts';
import { onlyOne, type Target } from './target.ts';

export type Action = keyof typeof actionNames;

const queued: State[] = ['waiting', 'paused'];

/** The actions that apply to several downloads at once, with the states that each applies to. */
export const statesFor: Partial<Record<Action, readonly State[]>> = {
  pause: ['waiting', 'active'],
  resume: ['paused'],
  'start-now': queued,
  'move-first': queued,
  'move-last': queued,
  options: [...queued, 'active'],
  cancel: [...queued, 'active', 'failed'],
  retry: ['failed', 'cancelled'],
  'download-again': ['finished', 'failed', 'cancelled'],
  'copy-link': states,
  remove: states,
};

const isWebLink = (url: string): boolean => /^https?:/.test(url);

function canHelp(remedy: Remedy, failure: Failure): boolean {
  // Of all refusals, only a 403 is what a site that serves only browsers answers with.
  if (remedy === 'act-as-browser') return /\b403\b/.test(failure.detail);
  return remedy !== 'trust' || fingerprintIn(failure) !== undefined;
}

/** The actions that can fix a failure, best first. */
export function remediesOf(failure: Failure): Action[] {
  const listed: readonly Remedy[] = remedies[failure.code];
  const helpful = listed.filter((remedy) => canHelp(remedy, failure));
  if (failure.code === 'is-a-folder') return ['choose-files', ...helpful];
  return failure.code === 'web-page' ? [...helpful, 'choose-files'] : helpful;
}

/** The actions that can fix a failed download or a missing file, best first. */
export function remediesFor({ status, url }: Download): Action[] {
  if (status.state === 'failed')
    return remediesOf(status.failure).filter((remedy) => remedy !== 'open-in-browser' || isWebLink(url));
  return status.state === 'finished' && status.missing ? ['download-again'] : [];
}

export const hasFile = ({ status }: Download): boolean => status.state === 'finished' && !status.missing;

const isRecording = ({ status }: Download): boolean =>
  status.state === 'active' && status.recordedSeconds !== undefined;

export const isSeeding = ({ status }: Download): boolean =>
  status.state === 'finished' && status.seeding !== undefined;

/** Whether it can take over a file that another program left unfinished. */
export const canContinueFromFile = ({ status }: Download): boolean => status.state !== 'finished';

interface ActionContext {
  /** Files can be opened and trashed only on the desktop. */
  desktop: boolean;
  /** The states that selected downloads may be in when only their ids are loaded. */
  possibleStates: readonly State[];
}

export function availableActions(target: Target, { desktop, possibleStates }: ActionContext): Set<Action> {
  const { ids, downloads, batches } = target;
  const notLoaded = [
    ...(ids.size > downloads.length ? possibleStates : []),
    ...states.filter((state) => batches.some((batch) => batch.states[state] > 0)),
  ];
  const present = [...downloads.map(({ status }) => status.state), ...notLoaded];
  const offered = new Set(
    (Object.keys(statesFor) as Action[]).filter((action) =>
      statesFor[action]?.some((state) => present.includes(state)),
    ),
  );
  if (desktop && (downloads.some(hasFile) || notLoaded.includes('finished'))) offered.add('trash');
  if (downloads.some(isRecording)) offered.add('stop-recording');
  if (downloads.some(isSeeding)) offered.add('stop-seeding');

  const one = onlyOne(target);
  if (!one) return offered;
  for (const remedy of remediesFor(one)) offered.add(remedy);
  if (one.status.state === 'failed' || one.status.state === 'paused') offered.add('replace-link');
  if (desktop && canContinueFromFile(one)) offered.add('continue-from');
  if (!hasFile(one)) return offered;
  if (desktop) offered.add('open').add('show-in-folder');
  else offered.add('save');
  return offered.add('rename').add('verify');
}

/** The one button that a row shows. */
export function rowAction(download: Download, desktop: boolean): Action {
  const [remedy] = remediesFor(download);
  if (remedy) return remedy;
  if (isSeeding(download)) return 'stop-seeding';
  if (hasFile(download)) return desktop ? 'show-in-folder' : 'save';
  if (isRecording(download)) return 'stop-recording';
  const { state } = download.status;
  if (state === 'paused') return 'resume';
  return state === 'cancelled' ? 'retry' : 'pause';
}

/** The button that a batch's row shows, besides the one that retries its failures. */
export function batchAction({ states: counts }: Batch): Action | undefined {
  if (counts.active + counts.waiting > 0) return 'pause';
  return counts.paused > 0 ? 'resume' : undefined;
}
