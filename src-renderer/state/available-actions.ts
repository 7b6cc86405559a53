// Which actions apply to which downloads.
import { states, type Download, type State } from '../../src-shared/contract/download.ts';
import { remedies } from '../../src-shared/contract/failure.ts';
import type { actionNames } from '../../src-shared/messages/window/actions.ts';
import { onlyOne, type Target } from './selection.ts';

export type Action = keyof typeof actionNames;

const queued: State[] = ['waiting', 'paused'];

const statesFor: Partial<Record<Action, readonly State[]>> = {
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

/** The actions that can fix a failed download or a missing file, best first. */
export function remediesFor({ status }: Download): readonly Action[] {
  if (status.state === 'failed') return remedies[status.failure.code];
  return status.state === 'finished' && status.missing ? ['download-again'] : [];
}

const hasFile = ({ status }: Download): boolean => status.state === 'finished' && !status.missing;

interface ActionContext {
  /** Files can be opened and trashed only on the desktop. */
  desktop: boolean;
  /** The states that selected downloads may be in when only their ids are loaded. */
  possibleStates: readonly State[];
}

export function availableActions(target: Target, { desktop, possibleStates }: ActionContext): Set<Action> {
  const { ids, downloads } = target;
  const unknown = ids.size > downloads.length ? possibleStates : [];
  const present = [...downloads.map(({ status }) => status.state), ...unknown];
  const offered = new Set(
    (Object.keys(statesFor) as Action[]).filter((action) =>
      statesFor[action]?.some((state) => present.includes(state)),
    ),
  );
  if (desktop && (downloads.some(hasFile) || unknown.includes('finished'))) offered.add('trash');

  const one = onlyOne(target);
  if (!one) return offered;
  for (const remedy of remediesFor(one)) offered.add(remedy);
  if (one.status.state === 'failed' || one.status.state === 'paused') offered.add('replace-link');
  if (desktop && hasFile(one)) offered.add('open').add('show-in-folder');
  return offered;
}

/** The one button that a row shows. */
export function rowAction(download: Download, desktop: boolean): Action | undefined {
  const [remedy] = remediesFor(download);
  if (remedy) return remedy;
  if (hasFile(download)) return desktop ? 'show-in-folder' : undefined;
  const { state } = download.status;
  if (state === 'paused') return 'resume';
  return state === 'cancelled' ? 'retry' : 'pause';
}
