import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { readLink } from './link.ts';
import { unescapeMarkup } from './markup.ts';
import { catchCommandError, problemAt } from './input-errors.ts';
import { countLineEnds } from './text.ts';

/**
 * The link in a binary property list. There, a long ASCII string is preceded by "_", then a marker (0x10 or 0x11),
 * then its length in one or two bytes.
 */
function binaryTarget(plist: string): string {
  const start = plist.search(/[a-z]{2,16}:\/\//);
  const [marker, high = 0, low = 0] = Buffer.from(plist.slice(Math.max(start - 3, 0), start), 'latin1');
  return plist.slice(start, start + (marker === 0x11 ? high * 256 + low : low));
}

/** The link that a shortcut leads to, or null if the text is no shortcut. */
function targetOf(text: string): string | null {
  if (text.startsWith('bplist00')) return binaryTarget(text);
  if (/^\s*\[/.test(text) && /^\[(?:InternetShortcut|Desktop Entry)\]/im.test(text)) {
    return /^URL(?:\[\$e\])? ?=(.*)/im.exec(text)?.[1] ?? '';
  }
  if (/^\s*</.test(text) && text.includes('<plist')) {
    return unescapeMarkup(/<key>URL<\/key>\s*<string>([^<]*)/.exec(text)?.[1] ?? '');
  }
  return null;
}

/** Reads Windows' .url, macOS's .webloc and Linux's .desktop links. Null if the text is none of them. */
export function readShortcut(text: string): ParsedLinks | null {
  const target = targetOf(text);
  if (target === null) return null;
  const url = catchCommandError(() => readLink(target));
  if (!(url instanceof CommandError)) return { requests: [{ url }], problems: [] };
  const line = 1 + countLineEnds(text.slice(0, Math.max(text.indexOf(target), 0)));
  return { requests: [], problems: [problemAt(line, target, url.message)] };
}
