import type { Download } from '../../src-shared/contract/download.ts';
import type { DownloadPatch } from '../../src-shared/contract/events.ts';

/**
 * Unpatched downloads keep their identity, as does the array if nothing changes, so that Svelte does not render
 * them again.
 */
export function applyPatches(downloads: Download[], patches: DownloadPatch[]): Download[] {
  const byId = new Map(patches.map((patch) => [patch.id, patch]));
  if (!downloads.some(({ id }) => byId.has(id))) return downloads;
  return downloads.map((download) =>
    byId.has(download.id) ? { ...download, ...byId.get(download.id) } : download,
  );
}
