import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { readLink } from './link.ts';
import { collect } from './input-errors.ts';
import { countLineEnds } from './text.ts';
import { eachElement } from './xml.ts';

/**
 * The link in a binary property list. There, a long ASCII string is preceded by "_", then a marker (0x10 or 0x11),
 * then its length in one or two bytes.
 */
function binaryTarget(plist: string): string {
  const start = plist.search(/[a-z]{2,16}:\/\//);
  const [marker, high = 0, low = 0] = Buffer.from(plist.slice(Math.max(start - 3, 0), start), 'latin1');
  return plist.slice(start, start + (marker === 0x11 ? high * 256 + low : low));
}

function targetOf(text: string): string {
  if (text.startsWith('bplist00')) return binaryTarget(text);
  if (!text.trimStart().startsWith('<')) return /^URL(?:\[\$e\])? ?=(.*)/im.exec(text)?.[1] ?? '';
  let target = '';
  eachElement(text, ['dict'], ({ children }) => {
    const key = children.findIndex(({ name, text }) => name === 'key' && text === 'URL');
    if (key >= 0) target = children[key + 1]?.text ?? '';
  });
  return target;
}

/** Reads Windows' .url, macOS's .webloc and Linux's .desktop links. */
export function readShortcut(text: string): ParsedLinks {
  const target = targetOf(text);
  const line = 1 + countLineEnds(text.slice(0, Math.max(text.indexOf(target), 0)));
  const parsed: ParsedLinks = { requests: [], problems: [] };
  collect(parsed, line, target, () => [{ url: readLink(target) }]);
  return parsed;
}
