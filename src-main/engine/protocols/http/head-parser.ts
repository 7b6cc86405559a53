// Reads an HTTP/1 response's head as leniently as Chromium does. Node's parser refuses much that real servers send,
// such as a repeated Content-Length or a line without a colon, even when it is told to be lenient.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { hasNoBody, type Head } from './exchange.ts';

/** A header's name in lower case, and its value. */
export type Field = [name: string, value: string];

export interface ParsedHead {
  status: number;
  /** The well-formed headers, without those that the other properties stand for. */
  fields: Field[];
  framing: Head['framing'];
  /** The compression that Transfer-Encoding names. */
  transferCoding: 'gzip' | 'deflate' | undefined;
  isKeepAlive: boolean;
}

const STATUS_LINE = /^HTTP(?:\/(\d)\.?(\d)?)?\S*(?: +(\d+))?/i;
const FIELD_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const FRAMING_FIELDS = new Set(['content-length', 'transfer-encoding', 'connection', 'proxy-connection']);

/** `String.trim` would also remove the byte 0xA0, which ends many UTF-8 characters. */
function trimBlanks(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && ' \t'.includes(text.charAt(start))) start++;
  while (end > start && ' \t'.includes(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

function parseFields(lines: string[]): Field[] {
  const fields: Field[] = [];
  let previous: Field | undefined;
  for (const line of lines) {
    const isContinuation = line.startsWith(' ') || line.startsWith('\t');
    if (isContinuation) {
      if (previous) previous[1] += ` ${trimBlanks(line)}`;
      continue;
    }
    const colon = line.indexOf(':');
    const name = trimBlanks(line.slice(0, colon)).toLowerCase();
    previous = colon > 0 && FIELD_NAME.test(name) ? [name, trimBlanks(line.slice(colon + 1))] : undefined;
    if (previous) fields.push(previous);
  }
  return fields;
}

const valuesOf = (fields: Field[], name: string): string[] =>
  fields.filter(([each]) => each === name).map(([, value]) => value);

/** The items of a header that is a comma-separated list, in lower case, however many lines it takes. */
const itemsOf = (fields: Field[], name: string): string[] =>
  valuesOf(fields, name).flatMap((value) => value.toLowerCase().split(',').map(trimBlanks));

/** Two different values suggest that a header was injected, and choosing one could give another file. */
function onlyValue(values: string[], name: string): string | undefined {
  if (new Set(values).size > 1)
    throw new DownloadError('bad-response', `it has two different ${name} headers`);
  return values[0];
}

export function checkSingleLocation(fields: Field[]): void {
  onlyValue(valuesOf(fields, 'location'), 'Location');
}

/** A length that is no number, such as -1 or an empty one, counts as none. */
export function parseLength(length: string | undefined): number | undefined {
  return length && /^\d+$/.test(length) && Number.isSafeInteger(Number(length)) ? Number(length) : undefined;
}

function framingOf(status: number, fields: Field[], codings: string[]): Head['framing'] {
  if (hasNoBody(status)) return 0;
  if (codings.includes('chunked')) return 'chunked';
  const lengths = itemsOf(fields, 'content-length').filter((length) => length !== '');
  return parseLength(onlyValue(lengths, 'Content-Length')) ?? 'close';
}

/** A word that names no compression, such as "identity" or "binary", is ignored. */
function compressionIn(codings: string[]): ParsedHead['transferCoding'] {
  const compressions = codings.filter((coding) => /^((x-)?(gzip|compress)|deflate|br|zstd)$/.test(coding));
  const compression = compressions.join(', ').replace(/^x-gzip$/, 'gzip');
  if (compression === '') return undefined;
  if (compression === 'gzip' || compression === 'deflate') return compression;
  throw new DownloadError('bad-encoding', `Transfer-Encoding: ${compression.slice(0, 100)}`);
}

/** The status code in a head that starts with "HTTP". A status line without one means 200. */
export function statusOf(head: string): number {
  return Number(STATUS_LINE.exec(head)?.[3] ?? 200);
}

/** `head` starts with "HTTP", and has one character for each byte. Throws a DownloadError if it cannot be relied on. */
export function parseHead(head: string): ParsedHead {
  const status = statusOf(head);
  if (status < 100 || status > 999) throw new DownloadError('bad-response', 'its status makes no sense');
  if (head.includes('\0')) throw new DownloadError('bad-response', 'it has a NUL byte in a header');
  const fields = parseFields(head.split(/[\r\n]+/).slice(1));
  checkSingleLocation(fields);

  const [, major = '1', minor = '0'] = STATUS_LINE.exec(head) ?? [];
  const options = [...itemsOf(fields, 'connection'), ...itemsOf(fields, 'proxy-connection')];
  const persistsByDefault = Number(`${major}.${minor}`) >= 1.1;
  const codings = itemsOf(fields, 'transfer-encoding');
  const framing = framingOf(status, fields, codings);
  return {
    status,
    fields: fields.filter(([name]) => !FRAMING_FIELDS.has(name)),
    framing,
    transferCoding: framing === 0 ? undefined : compressionIn(codings),
    isKeepAlive: !options.includes('close') && (persistsByDefault || options.includes('keep-alive')),
  };
}
