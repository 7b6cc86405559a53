// Parsers for single values that several input formats share.
import { headerSchema, type DownloadRequest, type Header } from '../../../src-shared/contract/request.ts';
import { legalSuggestedName } from '../files/names.ts';
import { parseWith, rejectInput } from './input-errors.ts';

/** Parses "Name: value". */
export function readHeader(text: string): Header {
  const colon = text.indexOf(':');
  if (colon < 0) rejectInput("A header is written as 'Name: value'");
  return parseWith(headerSchema, [text.slice(0, colon).trim(), text.slice(colon + 1).trim()]);
}

/** Bytes a second, from "500K", "1.5m" or "2 MiB/s". Each unit is 1,024 of the one before. */
export function readRate(text: string): number {
  const [, amount, unit = ''] =
    /^(\d{1,15}(?:\.\d+)?|\.\d+) ?(?:([kmg])i?)?b?(?:\/s)?$/i.exec(text.trim()) ?? [];
  if (amount === undefined) rejectInput('A speed is written in bytes a second, such as 500K or 1.5M');
  return Math.ceil(Number(amount) * 1024 ** ['', 'k', 'm', 'g'].indexOf(unit.toLowerCase()));
}

/** A proxy without a scheme is an HTTP proxy, as in curl and aria2. */
export function readProxy(text: string): string {
  return text.includes('://') ? text : `http://${text}`;
}

/**
 * Splits an untrusted path into a file name and sub-folders. Parts that would escape the download folder are
 * dropped.
 */
export function readDestination(path: string): Pick<DownloadRequest, 'folder' | 'name'> {
  const parts = path.replace(/^[a-z]:(?=[/\\])/i, '').split(/[/\\]/);
  const name = legalSuggestedName(parts.pop() ?? '');
  // A folder called "~" would be taken for the home folder.
  const folders = parts.flatMap((part) => legalSuggestedName(part) ?? []).filter((part) => part !== '~');
  return { ...(name && { name }), ...(folders.length > 0 && { folder: folders.join('/') }) };
}
