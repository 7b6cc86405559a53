import type { DraftInput } from './draft.ts';

const LINK = /(https?|s?ftp|ftpe?s):\/\/|magnet:\?/i;
const ANCHOR = /\shref=["']?((https?|s?ftp|ftpe?s):\/\/|magnet:\?)/i;

/** Extracts the content of a paste or a drop. A selection from a web page has its links only in the HTML form. */
export function inputFromTransfer(data: DataTransfer | null): DraftInput | undefined {
  if (!data) return undefined;
  const plain = data.getData('text/plain');
  const html = data.getData('text/html');
  const text = [data.getData('text/uri-list'), plain].find((each) => LINK.test(each));
  if (text) return { text };
  if (data.files.length > 0) return { files: [...data.files] };
  if (ANCHOR.test(html)) return { html };
  return plain.trim() ? { text: plain } : undefined;
}
