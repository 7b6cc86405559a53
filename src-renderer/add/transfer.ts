import type { Brought } from './draft.ts';

const LINK = /https?:\/\//i;
const ANCHOR = /\shref=["']?https?:\/\//i;

/** What a paste or a drop holds. Part of a web page keeps its links only in its HTML. */
export function broughtBy(data: DataTransfer | null): Brought | undefined {
  if (!data) return undefined;
  const [plain, html] = [data.getData('text/plain'), data.getData('text/html')];
  const text = [data.getData('text/uri-list'), plain].find((each) => LINK.test(each));
  if (text) return { text };
  if (data.files.length > 0) return { files: [...data.files] };
  if (ANCHOR.test(html)) return { html };
  return plain.trim() ? { text: plain } : undefined;
}
