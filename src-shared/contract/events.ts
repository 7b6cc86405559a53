import type { Details, Download } from './download.ts';
import type { Summary } from './query.ts';
import type { Settings } from './settings.ts';

export type DownloadPatch = Pick<Download, 'id'> & Partial<Download>;

/** What has changed since the last event. A key is present only if it has something to say. */
export interface Changes {
  /** Only the fields that differ. Downloads that were just added get none: see `listChanged`. */
  patches?: DownloadPatch[];
  removed?: string[];
  /** Downloads were added, removed, renamed, reordered or changed state, so a page of a query may differ. */
  listChanged?: true;
  summary?: Summary;
  /** Of the download that this session watches. */
  details?: Details;
  settings?: Settings;
}

/** Something that the engine had to do at start-up, which the user should hear of. */
export interface Notice {
  what: 'database-restored' | 'database-replaced';
  /** Where the damaged database was put. */
  setAside: string;
}
