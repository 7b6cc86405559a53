import type { Details, Download } from './download.ts';
import type { Batch } from './history.ts';
import type { Summary } from './query.ts';
import type { Settings } from './settings.ts';

export type DownloadPatch = Pick<Download, 'id'> & Partial<Download>;

/** The engine's event: what has changed since the previous event. Keys with no change are absent. */
export interface Changes {
  /** The changed fields of each download. A newly added download gets no patch: see `listChanged`. */
  patches?: DownloadPatch[];
  removed?: string[];
  /** The batches whose figures have changed. */
  batches?: Batch[];
  /** Downloads were added, removed, renamed, reordered or changed state, so a page of a query may differ. */
  listChanged?: true;
  summary?: Summary;
  /** The details of the download that this session chose with `watch`. */
  details?: Details;
  settings?: Settings;
}

/** A recovery that the engine made at start-up, which should be shown to the user. */
export interface Notice {
  what: 'database-restored' | 'database-replaced';
  /** Where the damaged database was put. */
  setAside: string;
}
