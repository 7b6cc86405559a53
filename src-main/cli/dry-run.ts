import { withEngine } from './engine.ts';
import type { Batch } from './input/batch.ts';
import { expandFolders } from './input/folders.ts';
import { printPreview } from './output/preview.ts';
import { printMessage } from './output/streams.ts';

/** Prints what the batch would download. The engine is opened only if there are folders to list. */
export async function dryRun(batch: Batch, asJson = false): Promise<void> {
  const { requests } = batch.folders ? await withEngine((engine) => expandFolders(engine, batch)) : batch;
  printMessage(batch.formatNotes);
  printPreview(requests, asJson);
}
