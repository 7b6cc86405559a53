import type { Download } from '../../src-shared/contract/download.ts';
import type { DownloadPatch } from '../../src-shared/contract/events.ts';

/** What no patch touches stays the same object, the array included, so that it is not drawn again. */
export function applyPatches(downloads: Download[], patches: DownloadPatch[]): Download[] {
  const byId = new Map(patches.map((patch) => [patch.id, patch]));
  if (!downloads.some(({ id }) => byId.has(id))) return downloads;
  return downloads.map((download) =>
    byId.has(download.id) ? { ...download, ...byId.get(download.id) } : download,
  );
}
