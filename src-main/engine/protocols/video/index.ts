// The protocol for video in segments: saves the film that an HLS or DASH playlist describes as one MP4.
import { setMaxListeners } from 'node:events';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { restartOnResume } from '../../transfer/restart-on-resume.ts';
import { nameFromUrl, withSuffix } from '../../files/names.ts';
import { httpSources } from '../http/index.ts';
import type { Access, Job, Progress, Protocol, SavedFile } from '../protocol.ts';
import { VideoCheckpoint } from './checkpoint.ts';
import { Fetcher } from './fetcher.ts';
import type { Track } from './playlist/film.ts';
import { loadTracks } from './playlist/load.ts';
import { VideoProgress } from './progress.ts';
import { runDownload } from './run.ts';
import { SegmentStore } from './segment-store.ts';

/** These options describe one file on a server, which a joined film is not. */
function refuseUnsupported({ urls, body }: Access, { checksum, continueFrom }: Job): void {
  if (!urls.every((url) => /^https?:/.test(url)))
    throw new DownloadError('bad-playlist', 'it must be at an http or https link');
  if (body || checksum || continueFrom !== null)
    throw new DownloadError('bad-playlist', 'a video takes no form, checksum or file to continue from');
}

/** Only an exact name is kept as it is. Any other ends as the saved file's format requires. */
function filmName({ name, exactName }: Job, link: string, locale: string): string {
  if (name !== null && exactName) return name;
  return withSuffix((name ?? nameFromUrl(link, locale)).replace(/(?<=.)\.(m3u8?|mpd|mp4|m4a)$/i, ''), '.mp4');
}

export const videoProtocol: Protocol = (access, job, services) => {
  const [link = ''] = access.urls;
  const options = access.protocol?.name === 'video' ? access.protocol : { name: 'video' as const };
  const checkpoint = new VideoCheckpoint(job, link, filmName(job, link, access.environment.locale));
  const createSource = httpSources(access, services);

  /** It stands for the user's wish to go on recording, and ends only by being cancelled. */
  let recording: Task<never> | undefined;

  const run = async (paused: AbortSignal, publish: (progress: Progress) => void): Promise<SavedFile> => {
    paused.throwIfAborted();
    const recordingStopped = await new Promise<AbortSignal>((resolve) => {
      recording = new Task(({ signal }) => resolve(signal));
    });
    const signal = AbortSignal.any([paused, recordingStopped]);
    // Every request that is under way listens to it.
    setMaxListeners(0, signal);
    refuseUnsupported(access, job);
    const progress = new VideoProgress(checkpoint.current.name, publish);
    const fetcher = new Fetcher({ job, createSource, progress, signal });
    const store = new SegmentStore(job.partPath);
    const load = (): Promise<Track[]> => loadTracks(fetcher, new URL(link), options);
    return runDownload(
      { job, options, signal, recordingStopped, fetcher, store, checkpoint, progress, loadTracks: load },
      services.names,
    );
  };

  /** Resolves once the latest run has ended. */
  let idle = Promise.resolve();
  const task = restartOnResume((publish) =>
    new Task<SavedFile, Progress>(({ resolve, reject, progress, signal }) => {
      idle = idle.then(() => run(signal, progress)).then(resolve, reject);
    }).onProgress(publish),
  );

  return {
    task,
    stopped: () => idle,
    stopRecording: () => recording?.cancel(),
    inspect: () => ({ written: checkpoint.current.written, connections: [], sources: [] }),
  };
};
