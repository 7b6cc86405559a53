// Detects the charset of a text file and decodes it.
import { isUtf8 } from 'node:buffer';
import { decodeAs, legacyCharset, westernCharset } from '../files/names-charset.ts';

/** How many bytes or characters of a file are examined to detect its charset or format. */
export const SAMPLE_LENGTH = 64 * 1024;

export const withUnixLines = (text: string): string =>
  text.replace(/\r{1,2}\n|[\r\u0085\u2028\u2029]/g, '\n');

export const latin1Sample = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, SAMPLE_LENGTH)).toString('latin1');

/** Detects UTF-16 by its byte-order mark, or else by the zero byte that goes with each ASCII character. */
function utf16Charset(sample: string): string | null {
  if (sample.startsWith('\xff\xfe')) return 'utf-16le';
  if (sample.startsWith('\xfe\xff')) return 'utf-16be';
  const ascii = sample.search(/(?:[ -~]\0){7}/);
  if (ascii < 0) return null;
  return ascii % 2 === 0 ? 'utf-16le' : 'utf-16be';
}

/** A sample that starts at the first non-ASCII byte, which can be far into a list. */
function nonAsciiSample(bytes: Uint8Array): string {
  return latin1Sample(bytes.subarray(bytes.findIndex((byte) => byte > 0x7f)));
}

/** Tolerates some invalid bytes, so that one bad byte does not make a UTF-8 file decode as a legacy charset. */
function isMostlyUtf8(bytes: Uint8Array): boolean {
  if (isUtf8(bytes)) return true;
  const characters = Buffer.from(nonAsciiSample(bytes), 'latin1')
    .toString()
    .replace(/\p{ASCII}/gu, '');
  return characters.replaceAll('\ufffd', '').length >= characters.length / 2;
}

/** Null if the bytes are neither UTF-8 nor UTF-16. */
export function decodeUnicode(bytes: Uint8Array): string | null {
  const sample = latin1Sample(bytes);
  const charset =
    utf16Charset(sample) ?? (sample.startsWith('\xef\xbb\xbf') || isMostlyUtf8(bytes) ? 'utf-8' : null);
  return charset && new TextDecoder(charset).decode(bytes);
}

/** The charsets to try on bytes that are not Unicode, likeliest first. */
async function* likelyCharsets(bytes: Uint8Array, locale: string): AsyncGenerator<string> {
  const declared = /<(?:\?xml|meta)\s[^<>]{0,200}?(?:encoding|charset)=["']?([\w-]+)/i.exec(
    latin1Sample(bytes),
  )?.[1];
  if (declared) yield declared;
  const local = legacyCharset(locale);
  if (local !== westernCharset) yield local;
  const sample = nonAsciiSample(bytes);
  // Western words have an accent here and there. Other scripts have whole runs of high bytes.
  if (/[\x80-\xff]{4}/.test(sample)) {
    const { analyse } = await import('chardet');
    // Only non-ASCII words are analysed, because the ASCII of the links would dominate the statistics.
    const words = sample.match(/(?:[\x80-\xff][@-~]?)+/g) ?? [];
    yield* analyse(Buffer.from(words.join(' '), 'latin1'))
      .map(({ name }) => name)
      .filter((name) => !name.startsWith('UTF'));
  }
  yield westernCharset;
}

export async function decodeText(bytes: Uint8Array, locale: string): Promise<string> {
  const unicode = decodeUnicode(bytes);
  if (unicode !== null) return unicode;
  for await (const charset of likelyCharsets(bytes, locale)) {
    const text = decodeAs(charset, bytes);
    if (text !== null) return text;
  }
  return Buffer.from(bytes).toString('latin1');
}

/** The position of the next line break, or of the text's end. */
export function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

export function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Returns a function that gives the line number of a position in `text`. Positions must be asked for in order. */
export function lineCounter(text: string): (offset: number) => number {
  let line = 1;
  let counted = 0;
  return (offset) => {
    line += countLineEnds(text.slice(counted, offset));
    counted = Math.max(counted, offset);
    return line;
  };
}
