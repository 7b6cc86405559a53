import type { DownloadRequest } from './request.ts';

/** A line of input that could not be parsed. */
export interface LineProblem {
  /** Counted from 1. */
  line: number;
  /** The start of the line, cut before anything that could be a credential. */
  text: string;
  reason: string;
}

/** The result of parsing pasted text or a file for links. Parsing makes no network request. */
export interface ParsedLinks {
  requests: DownloadRequest[];
  problems: LineProblem[];
}
