import type { DownloadRequest } from './request.ts';

/** A line of input that could not be parsed. */
export interface LineProblem {
  /** Counted from 1. */
  line: number;
  /** The start of the line, cut before anything that could be a credential. */
  text: string;
  reason: string;
}

/** What pasted text or a file was read as. `text` is prose or Markdown, and `table` is CSV or the like. */
export type ListFormat =
  | 'list'
  | 'text'
  | 'table'
  | 'aria2'
  | 'commands'
  | 'json'
  | 'feed'
  | 'playlist'
  | 'idm'
  | 'metalink'
  | 'torrent'
  | 'page'
  | 'xml'
  | 'shortcut'
  | 'workbook'
  | 'document';

/** The result of parsing pasted text or a file for links. Parsing makes no network request. */
export interface ParsedLinks {
  /** Absent if the content is of no format that Winch reads. */
  format?: ListFormat;
  requests: DownloadRequest[];
  problems: LineProblem[];
}
