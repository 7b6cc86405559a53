import type { DownloadRequest } from './request.ts';

export interface LineProblem {
  /** Counted from 1. */
  line: number;
  /** The start of the line, without any secret. */
  text: string;
  reason: string;
}

/** What was understood of a paste or a file. Reading sends nothing to any server. */
export interface Reading {
  requests: DownloadRequest[];
  problems: LineProblem[];
}
