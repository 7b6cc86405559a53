import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { readList } from './list.ts';
import { checkListSize, problemAt } from './input-errors.ts';
import { readShortcut } from './shortcut.ts';
import { decodeText, latin1Sample, SAMPLE_LENGTH, withUnixLines } from './text.ts';
import { readWebPage } from './web-page.ts';

/** File formats that users mistake for link lists. Parsed as text, they would give mangled links. */
const unreadable: [signature: RegExp, reason: string][] = [
  [/^d\d+:(?:announce|comment|created by|creation date|info)/, 'Torrents cannot be downloaded'],
  [/^(?:\{\\rtf|%PDF-)/, 'This is a formatted document: save it as plain text, or paste its links'],
  [/^From: <Saved by /, 'This is a single-file web archive: save the page as HTML instead'],
  [
    /^PK\p{Cc}|\0[^\0]+\0[^\0]+\0/u,
    'This is not UTF-8, UTF-16 or other plain text: save it as text or CSV, or paste its links',
  ],
];
/** Matches an HTML or XML tag, but not a link in angle brackets. */
const markupStart = /^\s*<(?:[!?]|[a-z][\w-]*(?::\w+)?(?:\s|\/?>))/i;

/** Extracts download requests from pasted text or a file. The format is detected from the content. */
export async function readLinks(
  content: string | Uint8Array,
  { glob = false, locale = 'en' }: { glob?: boolean; locale?: string } = {},
): Promise<ParsedLinks> {
  const isText = typeof content === 'string';
  checkListSize(isText ? Buffer.byteLength(content) : content.length);
  const binaryShortcut =
    !isText && latin1Sample(content).startsWith('bplist00') && readShortcut(latin1Sample(content));
  if (binaryShortcut) return binaryShortcut;

  const text = withUnixLines(isText ? content.replace(/^\ufeff/, '') : await decodeText(content, locale));
  const sample = text.slice(0, SAMPLE_LENGTH);
  const reason = unreadable.find(([signature]) => signature.test(sample))?.[1];
  if (reason) return { requests: [], problems: [problemAt(1, '', reason)] };

  const isMarkup = markupStart.test(sample);
  if (isMarkup && /<(?:\w+:)?metalink[\s>]/.test(sample))
    return (await import('./metalink.ts')).readMetalink(text);
  return readShortcut(sample) ?? (isMarkup ? readWebPage(text) : readList(text, glob));
}
