// Reads JSON and JSON Lines of any shape: each string that is a link is a download.
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { collect, problemAt, refusal } from './input-errors.ts';
import { hasSupportedScheme, readLink, startsAsLink } from './link.ts';
import { findLinks } from './prose.ts';
import { fieldKey, isOwnExport, recordName } from './record-name.ts';
import { countLineEnds, lineEnd } from './text.ts';

const MAX_DEPTH = 64;

/** One top-level value, and the line on which it starts. */
interface Document {
  line: number;
  value: unknown;
}

/** A link, with the object that it is the only link of. */
type OnLink = (link: string, record?: object) => void;

class TooDeepError extends Error {}

const isLink = (value: unknown): value is string =>
  typeof value === 'string' && startsAsLink(value.trimStart());

function fieldsOf(record: object): (key: string) => string | undefined {
  const fields = new Map(Object.entries(record).map(([key, value]) => [fieldKey(key), value as unknown]));
  return (key) => {
    const value = fields.get(key);
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  };
}

/** The members of an object that can hold downloads. Beside a download link, an API's other links are about the file. */
function relevantMembers(record: object): unknown[] {
  const members = Object.entries(record).filter(([key]) => !/^(?:\$schema|\$id|@context)$/.test(key));
  const downloads = members.filter(([key, value]) => /download(?!s)/i.test(key) && isLink(value));
  if (downloads.length > 0) return downloads.map(([, value]) => value as unknown);
  if ('url' in record && 'id' in record && isOwnExport(fieldsOf(record))) return [record.url];
  return members.map(([, value]) => value as unknown);
}

function eachString(value: unknown, onString: OnLink, depth = 0): void {
  if (typeof value === 'string') return onString(value);
  if (typeof value !== 'object' || value === null) return;
  if (depth === MAX_DEPTH) throw new TooDeepError();
  if (Array.isArray(value)) {
    for (const item of value) eachString(item, onString, depth + 1);
    return;
  }
  const members = relevantMembers(value);
  const hasOneLink = new Set(members.filter(isLink)).size === 1;
  for (const member of members) {
    if (hasOneLink && isLink(member)) onString(member, value);
    else eachString(member, onString, depth + 1);
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (error instanceof SyntaxError) return error;
    throw error;
  }
}

/** The parser's own message is not shown, because it quotes the text, which may hold a secret. */
function errorLine(text: string, { message }: SyntaxError): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  if (position !== undefined) return 1 + countLineEnds(text.slice(0, Number(position)));
  return message.includes('end of JSON') ? 1 + countLineEnds(text.trimEnd()) : 1;
}

/** Parses values that follow one another: one on each line, or indented as jq prints them. Null if the first is malformed. */
function parseSequence(text: string): Document[] | null {
  const firstLine = text.slice(0, lineEnd(text, text.search(/\S/)));
  const isOnePerLine = !(parse(firstLine) instanceof SyntaxError);
  const documents: Document[] = [];
  let line = 1;
  for (const part of text.split(isOnePerLine ? '\n' : /\n(?<=\n[}\]]\n)/)) {
    if (part.trim() !== '') documents.push({ line, value: parse(part) });
    if (documents[0]?.value instanceof SyntaxError) return null;
    line += 1 + countLineEnds(part);
  }
  return documents;
}

/** `linksIn` gives the links that a string holds. */
function readDocuments(documents: Document[], linksIn: (text: string) => string[]): ParsedLinks {
  const parsed: ParsedLinks = { requests: [], problems: [] };
  const seen = new Set<string>();
  const newRequest = (link: string, record?: object): DownloadRequest[] => {
    const url = readLink(link);
    const name = record && recordName(fieldsOf(record), url);
    const key = name ? `${url} ${name}` : url;
    if (seen.has(key)) return [];
    seen.add(key);
    return [name ? { url, name } : { url }];
  };
  for (const { line, value } of documents) {
    if (value instanceof SyntaxError) {
      parsed.problems.push(problemAt(line, '', 'This line is not valid JSON'));
      continue;
    }
    eachString(value, (text, record) => {
      for (const link of linksIn(text)) collect(parsed, line, link, () => newRequest(link, record));
    });
  }
  return parsed;
}

export function readJson(content: string): ParsedLinks {
  // Old Windows programs end a file with Ctrl-Z.
  const text = content.trimEnd().replace(/\p{Cc}$/u, '');
  const value = parse(text);
  const documents = value instanceof SyntaxError ? parseSequence(text) : [{ line: 1, value }];
  if (!documents)
    return refusal('This JSON is malformed or cut short', errorLine(text, value as SyntaxError));
  try {
    const whole = readDocuments(documents, (string) => (isLink(string) ? [string] : []));
    if (whole.requests.length + whole.problems.length > 0) return whole;
    // Links in sentences count only if there are no others, as in the export of a chat.
    const inSentences = readDocuments(documents, (string) =>
      string.split(/[\r\n]+/).flatMap((line) => findLinks(line).links.filter(hasSupportedScheme)),
    );
    return inSentences.requests.length > 0 ? inSentences : refusal('This JSON has no links');
  } catch (error) {
    if (error instanceof TooDeepError) return refusal(`JSON can nest at most ${MAX_DEPTH} deep`);
    throw error;
  }
}
