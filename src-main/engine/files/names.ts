// Makes file names that are legal and safe on every system, from text that a server or a user gave.
import { decodeGuessingCharset, percentBytes } from './names-charset.ts';

/** The longest name on ext4 and APFS. NTFS counts UTF-16 units, of which there are never more than bytes. */
const MAX_NAME_BYTES = 255;
const FALLBACK_NAME = 'download';

/** What Windows forbids, and what would garble a terminal or a line. */
const forbidden = /[<>:"/\\|?*\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Noncharacter_Code_Point}]/gu;
/** Invisible characters, which can make "fdp.exe" look like "exe.pdf". Joiners stay: Persian and emoji need them. */
const invisible = /[\p{Bidi_Control}\u00ad\u200b\u2060\ufeff]/gu;
/** Windows opens a device for these, whatever the extension. */
const device = /^(?:con|prn|aux|nul|conin\$|conout\$|clock\$|(?:com|lpt)[\d¹²³]) *(?:\.|$)/i;
const extension = /(?<=.)(?:\.tar)?\.[^.\s]{1,16}$/i;

function splitExtension(name: string): [stem: string, extension: string] {
  const start = extension.exec(name)?.index ?? name.length;
  return [name.slice(0, start), name.slice(start)];
}

/** Windows drops trailing dots and spaces. A loop, since the regular expression for it is quadratic. */
function trimTail(text: string): string {
  let end = text.length;
  while (end > 0 && /[.\s]/.test(text.charAt(end - 1))) end--;
  return text.slice(0, end);
}

/** Joins stem and ending. If the name would be too long, the stem is cut at a character boundary. */
function fit(stem: string, ending: string): string {
  const room = MAX_NAME_BYTES - Buffer.byteLength(ending);
  if (Buffer.byteLength(stem) <= room) return stem + ending;
  const { read } = new TextEncoder().encodeInto(stem, new Uint8Array(Math.max(room, 0)));
  return (trimTail(stem.slice(0, read)) || '_') + ending;
}

/** One path component that is legal on Windows, macOS and Linux. A legal name is returned unchanged. */
export function legalName(text: string): string {
  const cleaned = trimTail(text.replace(forbidden, '_').replace(invisible, '').trimStart());
  const name = fit(...splitExtension(cleaned || FALLBACK_NAME));
  return device.test(name) ? fit(...splitExtension(`_${name}`)) : name;
}

/**
 * Like `legalName`, for a name that a server or a link suggests. Leading dots are dropped, since they would hide the
 * file, and accents are composed (NFC), as a keyboard types them. Null if nothing is left.
 */
export function legalSuggestedName(text: string): string | null {
  const visible = text
    .replace(invisible, '')
    .replace(/^[.\s]+/, '')
    .normalize('NFC');
  return visible === '' ? null : legalName(visible);
}

/** The last part of the link's path, decoded once, or else its host. */
export function nameFromUrl(url: string, locale = 'en'): string {
  const link = URL.parse(url);
  if (!link) return FALLBACK_NAME;
  if (link.protocol === 'magnet:')
    return legalSuggestedName(link.searchParams.get('dn') ?? '') ?? FALLBACK_NAME;
  const { pathname, hostname } = link;
  const segment = pathname.split('/').findLast((part) => part !== '') ?? '';
  const text = segment.replace(/;jsessionid=.*/i, '');
  return (
    legalSuggestedName(text.includes('%') ? decodeGuessingCharset(percentBytes(text), locale) : text) ??
    // Without its dots, because Windows would take "example.com" for a program.
    legalName(hostname.replaceAll('.', '-'))
  );
}

/** "file (1).bin", "archive (2).tar.gz". */
export function numberedName(name: string, n: number): string {
  const [stem, ending] = splitExtension(name);
  return fit(stem, ` (${n})${ending}`);
}

/** Appends `suffix`, shortening the part before the name's extension if there is no room. */
export function withSuffix(name: string, suffix: string): string {
  const [stem, ending] = splitExtension(name);
  return fit(stem, ending + suffix);
}

/** A key that is equal for names which differ only in case or Unicode normalisation, as many volumes treat them. */
export function foldName(name: string): string {
  // Lower, upper and lower case again, so that "ẞ", "ß" and "SS" all become "ss".
  return name.normalize('NFD').toLowerCase().toUpperCase().toLowerCase().normalize('NFD');
}
