// From a request to the fields of its entry.
import { statSync } from 'node:fs';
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

function canTakeUp(context: Context, entry: Entry, asked: Asked, interruptedAdds: Set<number>): boolean {
  if (!isSpokenFor(context, entry)) return true;
  if (asked.checksum && asked.checksum.hex !== entry.checksum?.hex) return false;
  // A second copy of one that is running could not have the same exact name.
  if (entry.state !== 'finished') return asked.exactName;
  if (context.recovered.has(entry.id)) return true;
  return (
    interruptedAdds.has(entry.addedAt) &&
    statSync(context.ledger.view(entry).path, { throwIfNoEntry: false })?.size === entry.size
  );
}

/**
 * For each plan, an earlier download with the same link, folder and name that it carries on, if there is one: an
 * unfinished one, or one that was finished by the same interrupted list. None is given twice.
 */
export function findEarlier(context: Context, plans: readonly Plan[]): (string | undefined)[] {
  const { store, ledger } = context;
  const keyOf = ({ url, folder, requestedName }: Asked): string =>
    `${url}\0${folder}\0${requestedName ?? ''}`;
  const candidates = new Map(plans.map(({ asked }): [string, Entry[]] => [keyOf(asked), []]));
  store.catchUp();
  for (const url of new Set(plans.map(({ asked }) => asked.url))) {
    for (const id of store.find.withUrl(url).reverse()) {
      const entry = ledger.entry(id);
      if (entry.state !== 'cancelled' && !entry.removed) candidates.get(keyOf(entry))?.push(entry);
    }
  }
  // The downloads of one add share their time.
  const interruptedAdds = new Set(
    [...candidates.values()].flat().flatMap((entry) => (isSpokenFor(context, entry) ? [] : [entry.addedAt])),
  );
  return plans.map(({ asked }) => {
    const same = candidates.get(keyOf(asked)) ?? [];
    for (let entry; (entry = same.pop());)
      if (canTakeUp(context, entry, asked, interruptedAdds)) return entry.id;
    return undefined;
  });
}
