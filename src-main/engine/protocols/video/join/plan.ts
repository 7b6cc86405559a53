// The messages between the engine and the thread that joins a film.
import type { Failure } from '../../../../../src-shared/contract/failure.ts';
import type { Role } from '../playlist/film.ts';

/** A segment in the part folder. */
export interface StoredSegment {
  role: Role;
  file: string;
  initFile?: string | undefined;
  /** What messages call it. */
  label: string;
  position: number;
  nextPosition: number;
  seconds: number;
  period: number;
  clockOffset?: number | undefined;
  isSlice: boolean;
}

export interface JoinPlan {
  folder: string;
  /** Those of each role are in playing order. */
  segments: StoredSegment[];
  /** Whether to join a film in which a hole is found. */
  allowGaps: boolean;
}

export type JoinResult =
  | { hasPicture: boolean; hasGaps: boolean }
  /** `file` is the segment to fetch again, if one is to blame. */
  | { failure: Failure; file?: string | undefined };

/** What the join writes into the part folder. */
export const FILM_FILE = 'film.mp4';
export const SUBTITLES_FILE = 'subtitles.vtt';

/** DASH positions are seconds, which manifests round. HLS positions are whole numbers. */
const POSITION_TOLERANCE = 0.1;

/** Whether the playlist has something between two segments, or leaves time between them. */
export const areApart = (earlier: { nextPosition: number }, later: { position: number }): boolean =>
  later.position > earlier.nextPosition + POSITION_TOLERANCE;
