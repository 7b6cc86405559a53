// Reads file names from a Content-Disposition header, in the standard encodings and the broken ones that servers send.
import { decodeAs, decodeGuessingCharset, percentBytes } from '../../files/names-charset.ts';

/**
 * A parameter, quoted or not. A quoted value ends at the first quote that is followed by a separator, so
 * quotes that a server forgot to escape stay in the name. It never runs into the next quoted value.
 * Commas join headers that were sent twice.
 */
const PARAMETER =
  /(?<![^\s;,])([\w*-]+)\s*=\s*(?:"((?:\\.|[^\\=]|=(?!\s*"[^;,]))*?)"(?=\s*(?:[;,]|$)|\s+[\w*-]+=)|(?!\s)([^;]*))/gs;
/** The start of a second Content-Disposition header, which a comma has joined to an unquoted value. */
const REPEATED_HEADER = /, ?(?:attachment$|inline$|filename\*?=.*)/is;
const MIME_WORD = /=\?([\w-]+)(?:\*[\w-]*)?\?([bq])\?([^?]*)\?=(?:\s+(?==\?))?/gi;

/** The first value of each parameter that is not empty, by its name in lower case. */
function readParameters(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare = ''] of header.matchAll(PARAMETER)) {
    const value =
      quoted?.replace(/\\(.)/gs, '$1') ?? bare.replace(REPEATED_HEADER, '').replace(/^"/, '').trim();
    if (value && !parameters.has(name.toLowerCase())) parameters.set(name.toLowerCase(), value);
  }
  return parameters;
}

/** RFC 8187: charset'language'percent-escapes. */
function decodeExtended(value: string): string | null {
  const [, charset, escaped = ''] = /^([\w-]*)'[\w\s-]*'(.*)$/s.exec(value) ?? [];
  return charset === undefined ? null : decodeAs(charset || 'utf-8', percentBytes(escaped));
}

/** RFC 2231: filename*0, filename*1 and so on, each with a further star if it has escapes. */
function decodeContinued(parameters: Map<string, string>): string | null {
  let joined = parameters.has('filename*0*') ? '' : "utf-8''";
  for (let index = 0; ; index++) {
    const part =
      parameters.get(`filename*${index}*`) ?? parameters.get(`filename*${index}`)?.replaceAll('%', '%25');
    if (part === undefined) return decodeExtended(joined);
    joined += part;
  }
}

/** RFC 2047: =?charset?B?base64?= and =?charset?Q?quoted-printable?=. */
function decodeMimeWords(value: string, locale: string): string {
  return value.replace(MIME_WORD, (_, charset: string, encoding: string, text: string) => {
    const bytes =
      encoding.toLowerCase() === 'b'
        ? Buffer.from(text, 'base64')
        : percentBytes(text.replaceAll('%', '%25').replaceAll('_', ' ').replaceAll('=', '%'));
    return decodeAs(charset, bytes) ?? decodeGuessingCharset(bytes, locale);
  });
}

function decodePlain(value: string, locale: string): string | null {
  const decoded = decodeMimeWords(value, locale);
  // A server that sends non-ASCII characters does not use percent escapes, so any % is part of the name.
  if (decoded !== value || /[^\0-\x7f]/.test(value)) return decoded;
  // As in Chromium, escapes that are not UTF-8 give no name, since nothing says which charset they are in.
  return decodeAs('utf-8', percentBytes(value));
}

/** The names in a Content-Disposition header (as Latin-1), best first. They may still be invalid as file names. */
export function namesInDisposition(header: string, locale: string): string[] {
  // Decoded before it is parsed: the second byte of a Shift JIS or GBK character can be a backslash.
  const parameters = readParameters(decodeGuessingCharset(Buffer.from(header, 'latin1'), locale));
  const extended = parameters.get('filename*') ?? '';
  return [
    decodeExtended(extended),
    decodeContinued(parameters),
    decodePlain(parameters.get('filename') ?? '', locale),
    // A last resort, for a filename* whose charset is missing or wrong.
    decodePlain(extended.replace(/^[^']*'[^']*'/, ''), locale),
  ].filter((name) => name !== null);
}
