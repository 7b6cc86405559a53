import type { VideoOptions } from '../../../../src-shared/contract/request.ts';
import type { Job } from '../protocol.ts';
import type { Fetcher } from './fetcher.ts';
import type { Track } from './playlist/film.ts';
import type { VideoProgress } from './progress.ts';
import type { SegmentStore } from './segment-store.ts';
import type { VideoCheckpoint } from './checkpoint.ts';

/** What the steps of one run share. A run lasts from a start or a resume until the next stop. */
export interface Context {
  job: Job;
  options: VideoOptions;
  /** Aborts on a pause or a cancel, and when the user stops the recording. */
  signal: AbortSignal;
  /** Aborts only when the user stops the recording, after which the download is to finish. */
  recordingStopped: AbortSignal;
  fetcher: Fetcher;
  store: SegmentStore;
  checkpoint: VideoCheckpoint;
  progress: VideoProgress;
  /** Reads the playlist afresh from the user's link. */
  loadTracks(): Promise<Track[]>;
}
