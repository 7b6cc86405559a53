// Joins the stored segments in a worker thread, and gives the film and its subtitles their names.
import fs from 'node:fs/promises';
import path from 'node:path';
import { Worker, type ResourceLimits } from 'node:worker_threads';
import { DownloadError, systemCode } from '../../../../src-shared/contract/download-error.ts';
import { unlessMissing } from '../../files/disk-errors.ts';
import type { FolderNames } from '../../files/folder-names.ts';
import { withSuffix } from '../../files/names.ts';
import { discardPart } from '../../files/part-path.ts';
import { moveToFinalName } from '../../transfer/final-name.ts';
import type { SavedFile } from '../protocol.ts';
import type { Context } from './context.ts';
import {
  FILM_FILE,
  SUBTITLES_FILE,
  type JoinPlan,
  type JoinResult,
  type StoredSegment,
} from './join/plan.ts';

/** The worker is beside this module, both in the source and in the bundle. */
const WORKER_PATH = path.join(import.meta.dirname, `join-worker${path.extname(import.meta.filename)}`);

/**
 * Every packet is a short-lived buffer, which is freed only when the young generation is collected. A small one is
 * collected often.
 */
const YOUNG_GENERATION_MB = 8;
/**
 * V8 lets garbage pile up in proportion to the heap's limit, so the limit follows the film's length, as the MP4's
 * index does. It is enough for a film of 60 frames a second.
 */
const OLD_GENERATION_MB = { least: 192, perHour: 256 };

function oldGenerationMbFor(segments: StoredSegment[]): number {
  const hours = segments.reduce((sum, { seconds }) => sum + seconds, 0) / 3600;
  return Math.ceil(OLD_GENERATION_MB.least + hours * OLD_GENERATION_MB.perHour);
}

const stemOf = (name: string): string => path.parse(name).name;

async function joinInWorker(
  plan: JoinPlan,
  heap: ResourceLimits,
  signal: AbortSignal | undefined,
): Promise<JoinResult> {
  signal?.throwIfAborted();
  const worker = new Worker(WORKER_PATH, {
    name: 'join',
    workerData: plan,
    resourceLimits: { maxYoungGenerationSizeMb: YOUNG_GENERATION_MB, ...heap },
  });
  const stop = (): void => void worker.terminate();
  signal?.addEventListener('abort', stop);
  try {
    return await new Promise<JoinResult>((resolve, reject) => {
      worker.once('message', resolve);
      worker.once('error', reject);
      worker.once('exit', () => reject(new DownloadError('cannot-join', 'it was interrupted')));
    });
  } finally {
    signal?.removeEventListener('abort', stop);
    await worker.terminate();
  }
}

async function saveSubtitlesAndCleanUp(
  { job, options, store }: Context,
  names: FolderNames,
  filmPath: string,
): Promise<void> {
  const file = store.pathOf(SUBTITLES_FILE);
  if (await unlessMissing(fs.stat(file))) {
    const filmName = path.basename(filmPath);
    const name = withSuffix(stemOf(filmName), `.${options.subtitles}.vtt`);
    // Subtitles belong beside the film, wherever the settings would put a file of their kind.
    const beside = { ...job, folderFor: () => path.dirname(filmPath) };
    await moveToFinalName(
      beside,
      names,
      file,
      { name, ifTaken: job.allowOverwrite ? 'replace' : 'number' },
      () => Promise.resolve(),
    );
  }
  await discardPart(job.partPath);
}

/** Without a `signal`, the join goes on even if the download is stopped. */
export async function join(
  { options, store, progress }: Context,
  segments: StoredSegment[],
  signal?: AbortSignal,
): Promise<JoinResult> {
  progress.report({ phase: 'saving' });
  const plan = { folder: store.folder, segments, allowGaps: options.allowGaps ?? false };
  try {
    return await joinInWorker(plan, { maxOldGenerationSizeMb: oldGenerationMbFor(segments) }, signal);
  } catch (error) {
    if (systemCode(error) !== 'ERR_WORKER_OUT_OF_MEMORY') throw error;
    // The film has more packets than its length suggests, so it gets as much memory as Node allows.
    return joinInWorker(plan, {}, signal);
  }
}

/** `hasGaps` says that a segment was left out before the join. */
export async function saveJoined(
  context: Context,
  names: FolderNames,
  { result, hasGaps }: { result: JoinResult; hasGaps: boolean },
): Promise<SavedFile> {
  const { job, store, checkpoint } = context;
  if ('failure' in result) {
    await fs.rm(store.pathOf(FILM_FILE), { force: true });
    if (result.file) await store.remove(result.file);
    throw new DownloadError(result.failure.code, result.failure.detail);
  }

  const suffix = (hasGaps || result.hasGaps ? ' (incomplete)' : '') + (result.hasPicture ? '.mp4' : '.m4a');
  const name = job.exactName ? checkpoint.current.name : withSuffix(stemOf(checkpoint.current.name), suffix);
  const file = store.pathOf(FILM_FILE);
  const { size } = await fs.stat(file);
  const ifTaken = job.allowOverwrite ? 'replace' : job.exactName ? 'fail' : 'number';
  const savedPath = await moveToFinalName(job, names, file, { name, ifTaken }, (finalPath) =>
    checkpoint.save({ size, written: [{ start: 0, end: size }], finalPath }),
  );
  await saveSubtitlesAndCleanUp(context, names, savedPath);
  return { path: savedPath, size, verified: null };
}

/** Carries on after a run that stopped while renaming the film. Undefined unless the rename took place. */
export async function recoverSaved(context: Context, names: FolderNames): Promise<SavedFile | undefined> {
  const { store, checkpoint } = context;
  const { finalPath, size } = checkpoint.current;
  if (finalPath === null) return undefined;
  const [joined, final] = await Promise.all(
    [store.pathOf(FILM_FILE), finalPath].map((file) => unlessMissing(fs.stat(file))),
  );
  // A rename may be a hard link followed by an unlink, so both names can lead to the same file.
  if (final?.size === size && (!joined || joined.ino === final.ino)) {
    await saveSubtitlesAndCleanUp(context, names, finalPath);
    return { path: finalPath, size, verified: null };
  }
  await checkpoint.save({ finalPath: null });
  return undefined;
}
