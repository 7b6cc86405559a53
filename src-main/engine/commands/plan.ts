// From a request to the fields of its entry.
import type { DownloadRequest, Pieces } from '../../../src-shared/contract/request.ts';
import { legalName } from '../files/names.ts';
import { separate, type Secrets } from '../secrets.ts';
import type { Entry } from '../store/entry.ts';
import type { Context } from './context.ts';

type Asked = Pick<
  Entry,
  | 'url'
  | 'mirrors'
  | 'folder'
  | 'sortByKind'
  | 'requestedName'
  | 'exactName'
  | 'keepPage'
  | 'expectedSize'
  | 'checksum'
  | 'connections'
  | 'speedLimit'
  | 'startAt'
>;

export interface Plan {
  asked: Asked;
  secrets: Secrets | null;
  pieces: Pieces | undefined;
}

export function planFor(request: DownloadRequest, folder: string, maySort: boolean): Plan {
  const { url, mirrors, secrets } = separate(request);
  const { name, checksum } = request;
  return {
    secrets,
    pieces: request.pieces,
    asked: {
      url,
      mirrors,
      folder,
      sortByKind: maySort && request.folder === undefined,
      requestedName: name === undefined ? null : legalName(name),
      exactName: name !== undefined && request.exactName === true,
      keepPage: request.keepPage ?? false,
      expectedSize: request.size ?? null,
      checksum: checksum ? { ...checksum, source: request.checksumSource ?? 'user' } : null,
      connections: request.connections ?? null,
      speedLimit: request.limit ?? null,
      startAt: request.startAt ?? null,
    },
  };
}

/**
 * Someone is at work on it, or has finished it, so another request may share it but not change it. One whose command
 * has just ended is not, though it is still active while its progress is noted.
 */
export const isSpokenFor = ({ queue }: Context, { id, state, lane }: Entry): boolean =>
  state === 'finished' || (state === 'active' && lane !== 'foreground') || queue.batchOf(id) !== undefined;

function canTakeUp(context: Context, entry: Entry, asked: Asked): boolean {
  if (entry.state === 'cancelled' || entry.removed) return false;
  if (!isSpokenFor(context, entry)) return true;
  if (asked.checksum && asked.checksum.hex !== entry.checksum?.hex) return false;
  // A second copy of one that is running could not have the same exact name.
  return entry.state === 'finished' ? context.recovered.has(entry.id) : asked.exactName;
}

/** For each plan, an unfinished download with the same link, folder and name, if there is one. None is given twice. */
export function findEarlier(context: Context, plans: readonly Plan[]): (string | undefined)[] {
  const { store, ledger, recovered } = context;
  const keyOf = ({ url, folder, requestedName }: Asked): string =>
    `${url}\0${folder}\0${requestedName ?? ''}`;
  const candidates = new Map<string, Entry[]>();
  store.catchUp();
  for (const url of new Set(plans.map(({ asked }) => asked.url))) {
    for (const entry of store.find
      .withUrl(url)
      .reverse()
      .map((id) => ledger.entry(id))) {
      if (entry.state === 'finished' && !recovered.has(entry.id)) continue;
      const same = candidates.get(keyOf(entry)) ?? [];
      candidates.set(keyOf(entry), same);
      same.push(entry);
    }
  }
  return plans.map(({ asked }) => {
    const same = candidates.get(keyOf(asked)) ?? [];
    while (same.length > 0) {
      const entry = same.pop();
      if (entry && canTakeUp(context, entry, asked)) return entry.id;
    }
    return undefined;
  });
}
