import type { Download } from '../../src-shared/contract/download.ts';
import type { Batch } from '../../src-shared/contract/history.ts';

/** What an action applies to. For a large selection, `downloads` may cover only some of `ids`. */
export interface Target {
  ids: ReadonlySet<string>;
  downloads: Download[];
  /** Their downloads are looked up only when an action runs, since a batch may have a million. */
  batches: Batch[];
}

export const NOTHING: Target = { ids: new Set(), downloads: [], batches: [] };

export const targetOf = (download: Download): Target => ({
  ...NOTHING,
  ids: new Set([download.id]),
  downloads: [download],
});

export const batchTarget = (batch: Batch): Target => ({ ...NOTHING, batches: [batch] });

export const isEmpty = ({ ids, batches }: Target): boolean => ids.size === 0 && batches.length === 0;

export const onlyOne = ({ ids, downloads, batches }: Target): Download | undefined =>
  ids.size === 1 && batches.length === 0 ? downloads[0] : undefined;
