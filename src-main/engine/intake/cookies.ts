// Reads the cookie files that curl, wget and browser extensions save.
import * as v from 'valibot';
import type { Cookie } from '../../../src-shared/contract/request.ts';
import { decodeGuessingCharset } from '../files/names-charset.ts';
import { checkListSize, rejectInput } from './input-errors.ts';
import { decodeUnicode, withUnixLines } from './text.ts';

/** A row or a JSON entry, counted from 1. `cookie` is null if it is not a usable cookie. */
interface Entry {
  number: number;
  cookie: Cookie | null;
}

/**
 * The fields are domain, subdomains, path, secure, expiry, name and value. The second format has spaces, because
 * editors and pasting often replace the tabs.
 */
const lineFormats = [
  /^([^\t]+)\t(true|false)\t([^\t]*)\t(true|false)\t(-?\d*(?:\.\d+)?)\t([^\t]*)(?:\t([^\t]*))?$/i,
  /^(\S+) +(true|false) +(\S+) +(true|false) +(-?\d+) +(\S+)(?: +(\S.*))?$/is,
];

const text = v.optional(v.string());
const flag = v.nullish(v.union([v.boolean(), v.string()]));
const time = v.nullish(v.union([v.number(), v.string()]));

/** The keys of Chrome's extension API, of Playwright and of Selenium, and those of Cookie Quick Manager. */
const jsonCookieSchema = v.object({
  name: text,
  value: text,
  domain: text,
  path: text,
  hostOnly: flag,
  secure: flag,
  expirationDate: time,
  expires: time,
  expiry: time,
  'Name raw': text,
  'Content raw': text,
  'Host raw': text,
  'Path raw': text,
  'This domain only raw': flag,
  'Send for raw': flag,
  'Expires raw': time,
});
const jsonFileSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.union([
    v.array(v.unknown()),
    v.pipe(
      v.object({ cookies: v.array(v.unknown()) }),
      v.transform(({ cookies }) => cookies),
    ),
  ]),
);

const isTrue = (value: unknown): boolean => /^true$/i.test(String(value));

/** From seconds since the epoch, or a date. Null for a session cookie, which has 0, -1 or nothing. */
function expiryTime(value: string | number | null | undefined): number | null {
  const seconds = Number(value ?? 0);
  const milliseconds = Number.isNaN(seconds) ? Date.parse(String(value)) : Math.round(seconds * 1000);
  return milliseconds > 0 ? Math.min(milliseconds, Number.MAX_SAFE_INTEGER) : null;
}

/** Null if the cookie could not be sent. */
function normalized(cookie: Cookie): Cookie | null {
  const name = cookie.name.trim();
  const domain = cookie.domain
    .trim()
    .replace(/^(?:https?:\/\/)?\.?|\/$/g, '')
    .toLowerCase();
  if (name === '' || domain === '' || /\p{Cc}/u.test(name + cookie.value)) return null;
  return { ...cookie, name, value: cookie.value.trim(), domain, path: cookie.path || '/' };
}

function readRow(line: string): Cookie | null {
  const fields = lineFormats.map((format) => format.exec(line)).find(Boolean);
  if (!fields) return null;
  const [, domain = '', subdomains, path = '', secure, expiry, name = '', value = ''] = fields;
  return normalized({
    name,
    value,
    domain,
    subdomains: isTrue(subdomains),
    path,
    secure: isTrue(secure),
    expiresAt: expiryTime(expiry),
  });
}

function readRows(file: string): Entry[] {
  return file.split('\n').flatMap((raw, index) => {
    const line = raw.trim().replace(/^#HttpOnly_/i, '');
    return line === '' || line.startsWith('#') ? [] : { number: index + 1, cookie: readRow(line) };
  });
}

function readJsonCookie(entry: unknown): Cookie | null {
  const result = v.safeParse(jsonCookieSchema, entry);
  if (!result.success) return null;
  const fields = result.output;
  const domain = fields.domain ?? fields['Host raw'] ?? '';
  const hostOnly = fields.hostOnly ?? fields['This domain only raw'] ?? !domain.startsWith('.');
  return normalized({
    name: fields.name ?? fields['Name raw'] ?? '',
    value: fields.value ?? fields['Content raw'] ?? '',
    domain,
    subdomains: !isTrue(hostOnly),
    path: fields.path ?? fields['Path raw'] ?? '',
    secure: isTrue(fields.secure ?? fields['Send for raw']),
    expiresAt: expiryTime(fields.expirationDate ?? fields.expires ?? fields.expiry ?? fields['Expires raw']),
  });
}

function readJsonEntries(file: string): Entry[] {
  const result = v.safeParse(jsonFileSchema, file);
  if (!result.success) rejectInput('This cookie file is malformed JSON, or is not a list of cookies');
  return result.output.map((entry, index) => ({ number: index + 1, cookie: readJsonCookie(entry) }));
}

/**
 * Reads a Netscape cookies.txt file or a JSON export. An entry that is not a cookie is skipped, and `onSkipped` gets
 * a notice that does not quote it. A file that has only such entries is refused.
 */
export function readCookieFile(content: string | Uint8Array, onSkipped?: (notice: string) => void): Cookie[] {
  checkListSize(content.length);
  const decoded =
    typeof content === 'string'
      ? content
      : (decodeUnicode(content) ?? decodeGuessingCharset(Buffer.from(content), 'en'));
  const file = withUnixLines(decoded);
  const isJson = /^\s*[[{]/.test(file);
  const entries = isJson ? readJsonEntries(file.trim()) : readRows(file);
  const cookies = entries.flatMap(({ cookie }) => cookie ?? []);
  for (const { number } of entries.filter(({ cookie }) => !cookie)) {
    const fault = isJson
      ? `Entry ${number} of the cookie file is not a cookie with a name and a domain`
      : `Line ${number} of the cookie file is not in the cookies.txt format of seven tab-separated fields`;
    if (cookies.length === 0) rejectInput(fault);
    onSkipped?.(`${fault}, and is skipped`);
  }
  return cookies;
}
