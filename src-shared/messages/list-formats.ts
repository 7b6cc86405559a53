import type { ListFormat } from '../contract/parsed-links.ts';

const formatNames: Record<ListFormat, string> = {
  list: 'a list of links',
  text: 'text with links in it',
  table: 'a table',
  aria2: 'an aria2 input file',
  commands: 'download commands',
  json: 'JSON',
  feed: 'an RSS or Atom feed',
  playlist: 'a playlist',
  idm: 'an IDM export',
  metalink: 'a Metalink',
  torrent: 'a torrent',
  page: 'a web page',
  xml: 'XML',
  shortcut: 'a shortcut',
  workbook: 'a workbook',
  document: 'a document',
};

/** Says what pasted text or a file was taken for, as in "Read as a playlist". */
export const describeListFormat = (format: ListFormat): string => `Read as ${formatNames[format]}`;
