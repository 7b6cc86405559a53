// Turns a stored download into the Job that a protocol is started with.
import path from 'node:path';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';
import { kindOf } from '../files/kind.ts';
import type { Preferences } from '../store/preferences.ts';
import { withoutLogin } from '../store/secrets.ts';
import type { Entry } from '../store/entry.ts';
import type { Store } from '../store/store.ts';
import { readPieces } from '../store/tables.ts';
import type { Checkpoint, Job, JobStore } from '../protocols/protocol.ts';
import type { DownloadRepository } from './download-repository.ts';
import { claimPart } from './part-owner.ts';

/** The store to read downloads from, the repository that saves and broadcasts changes to them, and the settings. */
export interface Storage {
  store: Store;
  repository: DownloadRepository;
  preferences: Preferences;
}

export const partPathOf = (entry: Entry): string => path.join(entry.folder, entry.partName);

/** The store writes a checkpoint later, when the protocol may have changed its ranges, and it must hold no login. */
function copyForStore(checkpoint: Checkpoint): Checkpoint {
  return {
    ...checkpoint,
    link: withoutLogin(checkpoint.link),
    written: checkpoint.written.map((range) => ({ ...range })),
  };
}

export function jobStoreFor({ store, repository }: Storage, id: string): JobStore {
  return {
    log: (event) => repository.log(id, event),
    saveFolderIdentity: (folderIdentity) => repository.change(repository.entry(id), { folderIdentity }),
    addUploaded(bytes) {
      const entry = repository.entry(id);
      repository.change(entry, { uploaded: (entry.uploaded ?? 0) + bytes });
    },
    claimPart: (partPath) => claimPart({ store, repository }, partPath),
    async save(checkpoint: Checkpoint | null) {
      store.setCheckpoint(id, checkpoint && copyForStore(checkpoint));
      const received = checkpoint?.written.reduce((sum, { start, end }) => sum + end - start, 0) ?? 0;
      repository.change(repository.entry(id), { received });
      await store.saved().catch((error: unknown) => {
        const isFull = ['SQLITE_FULL', 'ENOSPC', 'EDQUOT'].includes(systemCode(error) ?? '');
        throw new DownloadError(
          isFull ? 'disk-full' : 'disk-error',
          `Progress cannot be saved in ${store.folder}`,
        );
      });
    },
  };
}

function previousCopyOf({ store, repository }: Storage, { url, folder }: Entry): Job['previousCopy'] {
  const previous = store.find
    .withUrls([url])
    .map((id) => repository.entry(id))
    .findLast((entry) => entry.state === 'finished' && !entry.wasKept && entry.folder === folder);
  return previous ? { path: repository.view(previous).path, size: previous.size, etag: previous.etag } : null;
}

export function jobFor(storage: Storage, entry: Entry, live: Pick<Job, 'settings' | 'namesToLeave'>): Job {
  return {
    partPath: partPathOf(entry),
    folderFor: (name) => storage.preferences.folderFor(entry, kindOf(name)),
    name: entry.requestedName,
    exactName: entry.exactName,
    size: entry.expectedSize,
    checksum: entry.checksum,
    pieces: readPieces(storage.store.sql, entry.id),
    keepPage: entry.keepPage,
    remoteTime: entry.remoteTime,
    skipExisting: entry.skipExisting,
    conditionalGet: entry.conditionalGet,
    previousCopy: entry.conditionalGet ? previousCopyOf(storage, entry) : null,
    allowOverwrite: entry.allowOverwrite,
    continueFrom: entry.continueFrom,
    folderIdentity: entry.folderIdentity,
    checkpoint: storage.store.checkpoint(entry.id),
    store: jobStoreFor(storage, entry.id),
    ...live,
  };
}
