import { limits } from '../../../src-shared/contract/limits.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { readText } from './formats.ts';
import { checkLinkCount, checkListSize } from './input-errors.ts';
import type { ListOptions } from './list.ts';
import { decodeText, latin1Sample, SAMPLE_LENGTH, withUnixLines } from './text.ts';

/** Counts a link, but not one inside another link, an aria2 option, a Markdown link or an anchor's text. */
const linkMark = /:\/\/(?<![=/(>][a-z]{3,5}:\/\/)/g;

/**
 * Rejects content with far too many links before it is decoded or parsed, which would take several times the time
 * and memory. The count errs on the low side, and each reader checks the exact number.
 */
function precheckLinkCount(content: string | Uint8Array): void {
  if (content.length < limits.links * 'ftp://h'.length) return;
  let count = 0;
  for (let start = 0; start < content.length; start += SAMPLE_LENGTH) {
    const piece =
      typeof content === 'string'
        ? content.slice(start, start + SAMPLE_LENGTH)
        : latin1Sample(content.subarray(start));
    // Without its zero bytes, UTF-16 is counted like any other charset.
    const text = piece.replaceAll('\0', '');
    const uncommented = text.includes('#') ? text.replace(/^#\s?\S*:\/\/.*|^# .*/gm, '') : text;
    count += uncommented.match(linkMark)?.length ?? 0;
    checkLinkCount(count);
  }
}

/** Extracts download requests from pasted text or a file. The format is detected from the content. */
export async function readLinks(
  content: string | Uint8Array,
  { locale = 'en', ...options }: ListOptions & { locale?: string } = {},
): Promise<ParsedLinks> {
  const isText = typeof content === 'string';
  checkListSize(isText ? Buffer.byteLength(content) : content.length);
  if (!isText) {
    const start = latin1Sample(content);
    if (start.startsWith('PK\x03\x04'))
      return (await import('./office/read-archive.ts')).readArchive(content);
    if (start.startsWith('bplist00'))
      return { format: 'shortcut', ...(await import('./shortcut.ts')).readShortcut(start) };
  }
  precheckLinkCount(content);
  const decoded = isText ? content : await decodeText(content, locale);
  const text = withUnixLines(decoded.replace(/^\ufeff/, ''));
  return readText({ ...options, text, sample: text.slice(0, SAMPLE_LENGTH) });
}
