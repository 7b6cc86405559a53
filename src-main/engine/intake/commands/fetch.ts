// Parses the JavaScript call that a browser's "Copy as fetch" gives. It is read as data, and never evaluated.
import * as v from 'valibot';
import { readHeader } from '../fields.ts';
import { rejectInput } from '../input-errors.ts';
import { MAX_COMMAND_CHARACTERS, type DownloadCommand, type Statement } from './download-command.ts';

/** The tokens of JavaScript literals. Anything else, such as the call's closing bracket, ends the arguments. */
const token =
  /(?<skipped>\s+|\/\/[^\n]*|,(?=\s*[}\])]))|(?<string>"(?:\\.|[^\\"\n])*"|'(?:\\.|[^\\'\n])*'|`(?:\\.|[^\\`$])*`)|(?<key>\w+(?=\s*:))|[{}[\]:,]|true|false|null|\d+/gy;
const namedEscapes: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

const argumentsSchema = v.tuple([
  v.string(),
  v.optional(
    v.object({
      headers: v.optional(v.record(v.string(), v.string()), {}),
      referrer: v.optional(v.string()),
      method: v.optional(v.string()),
      body: v.nullish(v.string()),
    }),
    {},
  ),
]);

function unquote(literal: string): string {
  return literal
    .slice(1, -1)
    .replace(/\\(u[\dA-Fa-f]{4}|x[\dA-Fa-f]{2}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (namedEscapes[code] ?? code),
    );
}

/** Rewrites the literals at the start of `text` as JSON, which has no single quotes, bare keys or trailing commas. */
function literalsAsJson(text: string): { json: string; length: number } {
  let json = '';
  let length = 0;
  for (const { 0: whole, groups = {} } of text.matchAll(token)) {
    length += whole.length;
    if (groups['string']) json += JSON.stringify(unquote(whole));
    else if (groups['key']) json += JSON.stringify(whole);
    else if (!groups['skipped']) json += whole;
  }
  return { json, length };
}

function rejectCall(): never {
  rejectInput('This fetch call is cut short, or has arguments that are not plain values: code is never run');
}

function commandFor(json: string): DownloadCommand {
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), argumentsSchema), `[${json}]`);
  if (!result.success) rejectCall();
  const [link, { headers: given, referrer, method, body }] = result.output;
  const headers = Object.entries(given).map(([name, value]) => readHeader(`${name}: ${value}`));
  const hasReferer = headers.some(([name]) => name.toLowerCase() === 'referer');
  if (referrer?.includes('://') && !hasReferer) headers.push(readHeader(`Referer: ${referrer}`));
  return { link, headers, method, body: body ? { text: body, type: 'text/plain;charset=UTF-8' } : undefined };
}

/** Reads the first call of `fetch` in `text`. */
export function readFetchStatement(text: string): Statement {
  const start = text.indexOf('fetch(') + 'fetch('.length;
  const { json, length } = literalsAsJson(text.slice(start, MAX_COMMAND_CHARACTERS));
  const isClosed = text[start + length] === ')';
  return { length: start + length, commands: () => (isClosed ? [commandFor(json)] : rejectCall()) };
}
