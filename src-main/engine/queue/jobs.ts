// What the downloader is given for one download.
import path from 'node:path';
import { DownloadError, systemCode } from '../download-error.ts';
import type { Access } from '../downloader.ts';
import { kindOf } from '../files/kind.ts';
import type { Preferences } from '../preferences.ts';
import { rejoin, withoutLogin, type Secrets } from '../secrets.ts';
import type { Entry } from '../store/entry.ts';
import type { Store } from '../store/store.ts';
import { readPieces } from '../store/tables.ts';
import type { Job, Journal, Note, Tuning } from '../transfer/job.ts';
import type { Lane } from './lane.ts';
import type { Ledger } from './ledger.ts';

/** What is known, and where changes to it go. */
export interface Books {
  store: Store;
  ledger: Ledger;
  preferences: Preferences;
}

export const partPathOf = (entry: Entry): string => path.join(entry.folder, entry.partName);

export function accessFor({ store, preferences }: Books, entry: Entry, lane: Lane): Access {
  const sources = rejoin(entry, store.vault.read<Secrets>(entry.secret));
  return {
    urls: [sources.url, ...(sources.mirrors ?? [])],
    headers: sources.headers ?? [],
    login: sources.login ?? null,
    cookies: sources.cookies ?? [],
    proxy: sources.proxy ?? preferences.proxyWithLogin(),
    environment: lane.environment,
  };
}

function journalFor({ store, ledger }: Books, id: string): Journal {
  return {
    log: (happening) => ledger.log(id, happening),
    async save(note: Note | null) {
      store.setNote(
        id,
        note && {
          ...note,
          link: withoutLogin(note.link),
          written: note.written.map((range) => ({ ...range })),
        },
      );
      const received = note?.written.reduce((sum, { start, end }) => sum + end - start, 0) ?? 0;
      ledger.change(ledger.entry(id), { received });
      await store.saved().catch((error: unknown) => {
        const full = ['SQLITE_FULL', 'ENOSPC', 'EDQUOT'].includes(systemCode(error) ?? '');
        throw new DownloadError(
          full ? 'disk-full' : 'disk-error',
          `Progress cannot be saved in ${store.folder}`,
        );
      });
    },
  };
}

export function jobFor(books: Books, entry: Entry, tuning: () => Tuning): Job {
  return {
    partPath: partPathOf(entry),
    folderFor: (name) => books.preferences.folderFor(entry, kindOf(name)),
    name: entry.requestedName,
    exactName: entry.exactName,
    size: entry.expectedSize,
    checksum: entry.checksum,
    pieces: readPieces(books.store.sql, entry.id),
    keepPage: entry.keepPage,
    note: books.store.note(entry.id),
    journal: journalFor(books, entry.id),
    tuning,
  };
}
