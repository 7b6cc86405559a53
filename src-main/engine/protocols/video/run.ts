// One run of a film's download: from the playlist to the saved file, or to a stop.
import fs from 'node:fs/promises';
import path from 'node:path';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { unlessMissing } from '../../files/disk-errors.ts';
import type { FolderNames } from '../../files/folder-names.ts';
import { explainDiskFailure } from '../../transfer/disk-failure.ts';
import { PartFolder } from '../../transfer/part-folder.ts';
import type { SavedFile } from '../protocol.ts';
import type { Context } from './context.ts';
import { join, recoverSaved, saveJoined } from './finish.ts';
import { downloadOnDemand } from './on-demand.ts';
import type { Track } from './playlist/film.ts';
import { Recording } from './recording.ts';

async function findExisting({ job, checkpoint }: Context): Promise<SavedFile | undefined> {
  const { name } = checkpoint.current;
  const file = path.join(job.folderFor(name), name);
  const found = await unlessMissing(fs.stat(file));
  return found?.isFile() ? { path: file, size: found.size, verified: null, wasKept: true } : undefined;
}

async function record(
  context: Context,
  names: FolderNames,
  recording: Recording,
  tracks?: Track[],
): Promise<SavedFile> {
  const countBefore = recording.segments.length;
  try {
    await recording.record(tracks ?? (await context.loadTracks()));
  } catch (error) {
    if (!recording.isPlayable) throw error;
    // The stream will have moved on by the time of a resume, so a stop saves what there is. So does the retry of a
    // recording that cannot be continued.
    const cannotContinue = error instanceof DownloadError && recording.segments.length === countBefore;
    if (!context.signal.aborted && !cannotContinue) throw error;
  }
  const result = await join(context, recording.segments);
  const saved = await saveJoined(context, names, { result, hasGaps: false });
  // After a pause the download is not finished, and resuming it starts a new recording.
  if (context.signal.aborted && !context.recordingStopped.aborted)
    await context.checkpoint.save({ size: null, written: [], finalPath: null });
  return saved;
}

async function download(context: Context, names: FolderNames): Promise<SavedFile> {
  const { job, store, checkpoint, progress } = context;
  const saved =
    (await recoverSaved(context, names)) ?? (job.skipExisting ? await findExisting(context) : undefined);
  if (saved) return saved;

  await store.open();
  progress.storedBytes = store.bytes;
  progress.estimatedSize = checkpoint.current.size;
  progress.report({ phase: 'connecting' });
  const recording = new Recording(context);
  await recording.open();
  if (recording.isPlayable) return record(context, names, recording);

  const tracks = await context.loadTracks();
  if (tracks.some(({ state }) => state !== 'complete')) return record(context, names, recording, tracks);
  return saveJoined(context, names, await downloadOnDemand(context, tracks));
}

export async function runDownload(context: Context, names: FolderNames): Promise<SavedFile> {
  const { job, store, checkpoint, progress, fetcher } = context;
  const folder = new PartFolder(job);
  try {
    await folder.confirm();
    return await download(context, names);
  } catch (error) {
    if (store.bytes > 0 && checkpoint.current.finalPath === null) {
      // The segments are safe without it, so the first error is the one to report.
      await checkpoint.saveProgress(store.bytes, progress.estimatedSize).catch(() => undefined);
    } else {
      // This removes the part folder only if it is empty.
      await fs.rmdir(store.folder).catch(() => undefined);
    }
    throw await explainDiskFailure(error, folder, store.bytes);
  } finally {
    fetcher.close();
  }
}
