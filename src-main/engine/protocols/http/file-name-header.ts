import { decodeAs, decodeUnlabelled, percentBytes } from '../../files/names-charset.ts';

/**
 * A parameter, quoted or not. A quoted value ends at the first quote that is followed by a separator, so
 * quotes that a server forgot to escape stay in the name. It never runs into the next quoted value.
 * Commas join headers that were sent twice.
 */
const parameter =
  /(?<![^\s;,])([\w*-]+)\s*=\s*(?:"((?:\\.|[^\\=]|=(?!\s*"[^;,]))*?)"(?=\s*(?:[;,]|$)|\s+[\w*-]+=)|(?!\s)([^;]*))/gs;
const repeatedHeader = /, ?(?:attachment$|inline$|filename\*?=.*)/is;
const mimeWord = /=\?([\w-]+)(?:\*[\w-]*)?\?([bq])\?([^?]*)\?=(?:\s+(?==\?))?/gi;

/** The first value of each parameter that is not empty, by its name in lower case. */
function readParameters(header: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [, name = '', quoted, bare = ''] of header.matchAll(parameter)) {
    const value =
      quoted?.replace(/\\(.)/gs, '$1') ?? bare.replace(repeatedHeader, '').replace(/^"/, '').trim();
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
  return value.replace(mimeWord, (_, charset: string, encoding: string, text: string) => {
    const bytes =
      encoding.toLowerCase() === 'b'
        ? Buffer.from(text, 'base64')
        : percentBytes(text.replaceAll('%', '%25').replaceAll('_', ' ').replaceAll('=', '%'));
    return decodeAs(charset, bytes) ?? decodeUnlabelled(bytes, locale);
  });
}

function decodePlain(value: string, locale: string): string {
  const decoded = decodeMimeWords(value, locale);
  // A server that sends more than ASCII has not escaped anything.
  if (decoded !== value || /[^\0-\x7f]/.test(value)) return decoded;
  return decodeUnlabelled(percentBytes(value), locale);
}

/** The names in a Content-Disposition header (as Latin-1), best first. They are not yet legal names. */
export function namesInDisposition(header: string, locale: string): string[] {
  // Decoded before it is parsed: the second byte of a Shift JIS or GBK character can be a backslash.
  const parameters = readParameters(decodeUnlabelled(Buffer.from(header, 'latin1'), locale));
  const extended = parameters.get('filename*') ?? '';
  return [
    decodeExtended(extended),
    decodeContinued(parameters),
    decodePlain(parameters.get('filename') ?? '', locale),
    // A last resort, for a filename* whose charset is missing or wrong.
    decodePlain(extended.replace(/^[^']*'[^']*'/, ''), locale),
  ].filter((name) => name !== null);
}
