import type { Cookie } from '../../../src-shared/contract/request.ts';
import { decodeGuessingCharset } from '../files/names-charset.ts';
import { checkListSize, rejectInput } from './input-errors.ts';
import { decodeUnicode, withUnixLines } from './text.ts';

/**
 * The fields are domain, subdomains, path, secure, expiry, name and value. The second format has spaces, because
 * editors and pasting often replace the tabs.
 */
const lineFormats = [
  /^([^\t]+)\t(true|false)\t([^\t]*)\t(true|false)\t(-?\d*(?:\.\d+)?)\t([^\t]*)(?:\t([^\t]*))?$/i,
  /^(\S+) +(true|false) +(\S+) +(true|false) +(-?\d+) +(\S+)(?: +(\S.*))?$/is,
];

function readCookie(line: string): Cookie | null {
  const fields = lineFormats.map((format) => format.exec(line)).find(Boolean);
  if (!fields) return null;
  const [, domain = '', subdomains = '', path, secure = '', expiry, name = '', value = ''] = fields;
  const expiresAt = Math.min(Math.round(Number(expiry) * 1000), Number.MAX_SAFE_INTEGER);
  return {
    name: name.trim(),
    value: value.trim(),
    domain: domain.trim().replace(/^\./, '').toLowerCase(),
    subdomains: subdomains.toLowerCase() === 'true',
    path: path || '/',
    secure: secure.toLowerCase() === 'true',
    expiresAt: expiresAt > 0 ? expiresAt : null,
  };
}

/** Reads a Netscape cookies.txt file, as curl, wget and browser extensions write it. */
export function readCookieFile(content: string | Uint8Array): Cookie[] {
  checkListSize(content.length);
  const text =
    typeof content === 'string'
      ? content
      : (decodeUnicode(content) ?? decodeGuessingCharset(Buffer.from(content), 'en'));
  return withUnixLines(text)
    .split('\n')
    .flatMap((raw, index) => {
      const line = raw.trim().replace(/^#HttpOnly_/i, '');
      if (line === '' || line.startsWith('#')) return [];
      return (
        readCookie(line) ??
        rejectInput(
          `Line ${index + 1} of the cookie file is not in the cookies.txt format of seven tab-separated fields`,
        )
      );
    });
}
