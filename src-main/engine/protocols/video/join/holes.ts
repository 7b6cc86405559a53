import { DownloadError } from '../../../../../src-shared/contract/download-error.ts';
import type { StoredSegment } from './plan.ts';

/** A segment is well formed, but some of its picture or sound is missing. */
export class HoleError extends DownloadError {
  readonly file: string;

  constructor({ label, file }: StoredSegment) {
    super('bad-segment', `${label}: it is cut short`);
    this.file = file;
  }
}

/** Called for each segment in which a hole is found. It throws a HoleError, unless the user accepts gaps. */
export type ReportHole = (segment: StoredSegment) => void;
