// Applies the engine's changes to what the page has loaded. Whatever is unchanged keeps its identity, as does an array
// in which nothing changes, so that Svelte does not render it again.
import type { Download } from '../../src-shared/contract/download.ts';
import type { Changes, DownloadPatch } from '../../src-shared/contract/events.ts';
import type { Batch, ListRow } from '../../src-shared/contract/history.ts';

const byId = <T extends { id: string }>(items: T[]): Map<string, T> =>
  new Map(items.map((item) => [item.id, item]));

function mapChanged<T>(items: T[], change: (item: T) => T): T[] {
  const changed = items.map(change);
  return changed.every((item, index) => item === items[index]) ? items : changed;
}

function patched(download: Download, patches: Map<string, DownloadPatch>): Download {
  const patch = patches.get(download.id);
  return patch ? { ...download, ...patch } : download;
}

export function patchDownloads(downloads: Download[], { patches = [] }: Changes): Download[] {
  const patchesById = byId(patches);
  return mapChanged(downloads, (download) => patched(download, patchesById));
}

export function patchBatches(batches: Batch[], changes: Changes): Batch[] {
  const changed = byId(changes.batches ?? []);
  return mapChanged(batches, (batch) => changed.get(batch.id) ?? batch);
}

export function patchRows(rows: ListRow[], { patches = [], batches = [] }: Changes): ListRow[] {
  const patchesById = byId(patches);
  const batchesById = byId(batches);
  return mapChanged(rows, (row) => {
    if (row.type === 'download' && patchesById.has(row.download.id))
      return { ...row, download: patched(row.download, patchesById) };
    const batch = row.type === 'batch' && batchesById.get(row.batch.id);
    return batch ? { ...row, batch } : row;
  });
}
