import fs from 'node:fs/promises';
import path from 'node:path';
import { unlessMissing } from '../files/disk-errors.ts';
import { idInPartName } from '../files/part-path.ts';
import type { Store } from '../store/store.ts';
import type { DownloadRepository } from './download-repository.ts';
import { isUnfinished } from './transitions.ts';

/**
 * Decides whether a download may take over the part file at `partPath`, which was made for another. If that other
 * download is in the list and is stopped, it is cancelled: its file goes on under the new one.
 */
export async function claimPart(
  { store, repository }: { store: Store; repository: DownloadRepository },
  partPath: string,
): Promise<boolean> {
  const { dir, base } = path.parse(partPath);
  const known = store.get(idInPartName(base) ?? '');
  if (known?.partName !== base) return true;

  const isInOwnFolder = known.folder === dir;
  const [claimed, own] = await Promise.all(
    [partPath, path.join(known.folder, base)].map((file) => unlessMissing(fs.stat(file, { bigint: true }))),
  );
  const isCopy = own && (own.dev !== claimed?.dev || own.ino !== claimed.ino);
  const owner = store.get(known.id);
  if (isCopy || !owner || !isUnfinished(owner.state)) return true;

  const willUseIt =
    owner.state === 'active' || (owner.state === 'waiting' && isInOwnFolder && !owner.removed);
  if (willUseIt) return false;
  store.setCheckpoint(owner.id, null);
  repository.transition(owner, 'cancel', { lane: 'queue', received: 0, secret: null });
  return true;
}
