import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { limits } from '../../../src-shared/contract/limits.ts';
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { readText, torrentStart } from './formats.ts';
import { catchCommandError, checkLinkCount, checkListSize, refusal } from './input-errors.ts';
import type { ListOptions } from './list.ts';
import { decodeText, latin1Sample, SAMPLE_LENGTH, withUnixLines } from './text.ts';

/** Counts a link, but not one inside another link, an aria2 option, a Markdown link or an anchor's text. */
const linkMark = /:\/\/(?<![=/(>][a-z]{3,5}:\/\/)/g;
/** A table's row can start with "#" too, but has a separator before its link. */
const commentWithLink = /^#[^\n\t,;|:]*:.*/gm;

/** The content in pieces that end with a line, or else with a cell, so that no link's start is split. */
function* piecesOf(content: string | Uint8Array): Generator<string> {
  for (let start = 0; start < content.length;) {
    const block =
      typeof content === 'string'
        ? content.slice(start, start + SAMPLE_LENGTH)
        : latin1Sample(content.subarray(start));
    const isLast = start + block.length === content.length;
    const length = isLast
      ? block.length
      : block.lastIndexOf('\n') + 1 || block.lastIndexOf(',') + 1 || block.length;
    // Without its zero bytes, UTF-16 reads like any other charset.
    yield block.slice(0, length).replaceAll('\0', '');
    start += length;
  }
}

/**
 * Rejects content with too many links before it is decoded or parsed, which would take several times the time and
 * memory. This count can miss links, so each reader checks the exact number.
 */
function precheckLinkCount(content: string | Uint8Array): void {
  if (content.length < limits.links * 'ftp://h'.length) return;
  let count = 0;
  for (const piece of piecesOf(content)) {
    const uncommented = piece.includes('#') ? piece.replace(commentWithLink, '') : piece;
    count += uncommented.match(linkMark)?.length ?? 0;
    checkLinkCount(count);
  }
}

/**
 * Blanks what would hide the format: a Markdown code fence round the whole text, and comment lines above JSON. The
 * lines stay, so that their numbers do.
 */
function withoutWrapping(text: string): string {
  const fenced = /^(\s*)```\w*(\n.*\n)```\s*$/s.exec(text);
  const content = fenced ? `${fenced[1]}${fenced[2]}` : text;
  return content.replace(/^\s*(?:(?:\/\/|#).*\n){1,100}(?=[[{])/, (comments) => comments.replace(/.+/g, ''));
}

async function readTorrent(file: Uint8Array, locale: string): Promise<ParsedLinks> {
  const { torrentRequest } = await import('./torrent/request.ts');
  const request = catchCommandError(() => torrentRequest(Buffer.from(file), locale));
  return request instanceof CommandError
    ? refusal(request.message)
    : { format: 'torrent', requests: [request], problems: [] };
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
    if (torrentStart.test(start)) return readTorrent(content, locale);
    if (start.startsWith('bplist00'))
      return { format: 'shortcut', ...(await import('./shortcut.ts')).readShortcut(start) };
  }
  precheckLinkCount(content);
  const decoded = isText ? content : await decodeText(content, locale);
  const text = withoutWrapping(withUnixLines(decoded.replace(/^\ufeff/, '')));
  return readText({ ...options, text, sample: text.slice(0, SAMPLE_LENGTH) });
}
