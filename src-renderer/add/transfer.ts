import type { Brought } from './draft.ts';

const hasLink = (text: string): boolean => /https?:\/\//i.test(text);

/** What a paste or a drop holds. Part of a web page keeps its links only in its HTML. */
export function broughtBy(data: DataTransfer | null): Brought | undefined {
  if (!data) return undefined;
  const texts = ['text/uri-list', 'text/plain', 'text/html'].map((type) => data.getData(type));
  const files = [...data.files];
  const text = texts.find(hasLink);
  if (text) return { text };
  if (files.length > 0) return { files };
  return texts[1]?.trim() ? { text: texts[1] } : undefined;
}
