// What the commands of all programs are parsed into, and how that becomes a request.
import { requestSchema, type DownloadRequest, type Header } from '../../../../src-shared/contract/request.ts';
import { readDestination } from '../fields.ts';
import { parseWith, rejectInput } from '../input-errors.ts';
import { readLink } from '../link.ts';
import type { Variables } from './variables.ts';

/** Commands copied from browsers are a few kilobytes. The limit keeps an unclosed quote from scanning the whole list. */
export const MAX_COMMAND_CHARACTERS = 1_000_000;

export const FORM_TYPE = 'application/x-www-form-urlencoded';

/** It has no field that reads or runs a local file, trusts a certificate or overwrites a file, so no paste can. */
export interface DownloadCommand extends Pick<DownloadRequest, 'login' | 'cookies' | 'proxy' | 'limit'> {
  link: string;
  /** The file to save to, with any folders. */
  output?: string;
  folder?: string;
  headers: Header[];
  method?: string;
  /** `type` is the Content-Type that the program sends unless a header gives one. */
  body?: { text: string; type: string };
}

/** A statement of a script, which may span several lines. */
export interface Statement {
  /** How many characters of the script it takes. */
  length: number;
  /** Throws a CommandError if the statement cannot be read. */
  commands(): DownloadCommand[];
}

/** Headers that are dropped, because copying them would fetch part of the file, nothing, or another encoding. */
const transferHeader =
  /^(?:range|if-.*|accept-encoding|host|connection|content-length|te|transfer-encoding)$/i;

export function rejectLocalFile(): never {
  rejectInput('This command reads a local file, which a paste may not do');
}

export function rejectIncomplete(): never {
  rejectInput(
    'This command has a quote or bracket that is never closed, or is over a million characters long',
  );
}

/** Servers expect one Cookie header, however many options gave cookies. */
function withOneCookieHeader(headers: Header[]): Header[] {
  const isCookie = ([name]: Header): boolean => name.toLowerCase() === 'cookie';
  const cookies = headers.filter(isCookie).map(([, value]) => value);
  const others = headers.filter((header) => !isCookie(header));
  return cookies.length > 0 ? [...others, ['Cookie', cookies.join('; ')]] : others;
}

/** The body of a POST, which may be empty, or undefined for a GET. */
function bodyOf({ method, body }: DownloadCommand): string | undefined {
  const verb = method?.toUpperCase() ?? (body ? 'POST' : 'GET');
  if (verb === 'POST') return body?.text ?? '';
  if (verb !== 'GET') rejectInput('Only GET and POST requests can be downloaded');
  if (body?.text) rejectInput('A GET request cannot have a body');
  return undefined;
}

function headersOf({ headers, body }: DownloadCommand): Header[] {
  const kept = withOneCookieHeader(headers.filter(([name]) => !transferHeader.test(name)));
  const hasType = kept.some(([name]) => name.toLowerCase() === 'content-type');
  return body?.text && !hasType ? [...kept, ['Content-Type', body.type]] : kept;
}

/** Leaves out a device such as /dev/null, and each part of the path that holds a variable of unknown value. */
function destinationOf(
  { output = '', folder = '' }: DownloadCommand,
  variables?: Variables,
): Pick<DownloadRequest, 'folder' | 'name'> {
  const file = /^(?:-|nul|\/dev\/.*)$/i.test(output) ? '' : output;
  const parts = `${folder}/${file}`.replace(/(^|\/)[a-z]:(?=[/\\])/gi, '$1').split(/[/\\]/);
  return readDestination(parts.map((part) => (variables?.isUnresolved(part) ? '' : part)).join('/'));
}

export function requestFor(command: DownloadCommand, variables?: Variables): DownloadRequest {
  const { link, login, cookies, proxy, limit } = command;
  if (variables?.isUnresolved(link))
    rejectInput("This command's link holds a variable that has no plain value: a command is never run");
  const headers = headersOf(command);
  const body = bodyOf(command);
  return parseWith(requestSchema, {
    url: readLink(link),
    ...destinationOf(command, variables),
    ...(headers.length > 0 && { headers }),
    ...(body !== undefined && { body }),
    ...(login && { login }),
    ...(cookies?.length && { cookies }),
    ...(proxy && { proxy }),
    ...(limit && { limit }),
  });
}
