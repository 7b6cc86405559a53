import { limits } from '../../../src-shared/contract/limits.ts';
import { extensionOf, hasFileExtension, kindOf } from '../files/kind.ts';
import { wrappers } from './link.ts';

/** Where a link starts. One that follows "=" or "/" within another link is a part of that link. */
const linkStart = /(?<![a-z\d+])(?:[a-z][a-z\d+]{1,15}:\/\/|magnet:\?)/gi;
/**
 * Marks that no link holds, the middle of a Markdown link, a remark, or a separator before the next link
 * (unless that is one of several in a query).
 */
const hardEnd =
  /[<>`“”]|\]\(|\s(?:"|(?:#|\/\/)(?!\S))|[\s,;|](?=[(['"«]?[a-z]{2,16}:\/\/)(?<!=https?:\/\/\S{1,999})/i;
/** In a sentence a space ends a link too, as does the punctuation of Chinese and Japanese, which has none. */
const wordEnd = new RegExp(`[\\s"«»，。；、！？]|${hardEnd.source}`, 'i');
const listMarker = /^(?:[-*+•>]|\d+[.):]?)?$/;
const brackets = ['()', '[]', '{}', '（）', '【】'];
const commonExtensions = /^(?:bin|dat|gif|html?|jpe?g|json|log|png|svg|tiff?|webp|whl|xml)$/;

const upTo = (end: RegExp, text: string): string => text.split(end, 1)[0] ?? '';
const withoutQuery = (link: string): string => upTo(/[?#]/, link);
const lastSegment = (link: string): string => link.split('/').slice(3).at(-1) ?? '';

/** Drops the punctuation of the sentence round a link, but not a bracket that the link itself opened. */
function withoutPunctuation(word: string): string {
  if (/[\w/=]/.test(word.slice(-1))) return word;
  const count = (mark: string): number => word.split(mark).length;
  const unopened = new Map(brackets.map(([open = '', close = '']) => [close, count(close) - count(open)]));
  let end = word.length;
  for (; end > 0; end--) {
    const last = word.charAt(end - 1);
    const surplus = unopened.get(last) ?? 0;
    if (surplus > 0) unopened.set(last, surplus - 1);
    else if (!`.,;:!?'"’*|…。，`.includes(last)) break;
  }
  return word.slice(0, end);
}

/** Stricter than having an extension: "Mr.Robot" may go on with " S01.mkv". */
function endsInKnownType(text: string): boolean {
  return kindOf(text) !== 'other' || commonExtensions.test(extensionOf(text));
}

/** Cuts "a.zip,12 MB" from a sheet with no header, but not "a.zip;jsessionid=1" or "{a.zip,b.zip}". */
function withoutFurtherCells(link: string): string {
  const start = /^[^?#{]*?\.[a-z\d]{1,8}(?=[,;|](?![\w-]{1,32}=))/i.exec(link)?.[0];
  return start && endsInKnownType(lastSegment(start)) ? start : link;
}

/** A link that starts its line may have spaces inside it, or words after it. File types tell which. */
function leadingLink(text: string): string {
  const words = text.split(' ');
  const [first = '', ...others] = words;
  const typed = words
    .map(withoutPunctuation)
    .findIndex((word, index) => endsInKnownType(index === 0 ? lastSegment(word) : withoutQuery(word)));
  if (typed >= 0) return withoutPunctuation(words.slice(0, typed + 1).join(' '));
  if (others.length === 0) return /[,;|]$/.test(first) ? withoutPunctuation(first) : first;
  const namesFile = (link: string): boolean => hasFileExtension(lastSegment(withoutQuery(link)));
  const alone = withoutPunctuation(first);
  const goesOn = namesFile(alone)
    ? namesFile(text) && !first.includes('?')
    : namesFile(text) || (others.length === 1 && alone === first) || others.some((word) => /[/=]/.test(word));
  return goesOn && lastSegment(first) !== '' ? text : alone;
}

/** A link in quotes or angle brackets is whatever they hold. Null if they are not closed before the next link. */
function wrappedLink(text: string, opener: string): string | null {
  const closer = wrappers.get(opener);
  const end = closer && new RegExp(`(${closer})(?!\\w)|[\\s${opener}]\\w{2,16}:(?://|\\?)`).exec(text);
  return end && end[1] ? text.slice(0, end.index).trimEnd() : null;
}

function linkAt(text: string, start: number, leading: boolean): string {
  // One character past the limit, so that too long a link is refused and not cut short.
  const rest = text.slice(start, start + limits.linkCharacters + 1);
  return (
    wrappedLink(rest, text.charAt(start - 1)) ??
    (leading
      ? leadingLink(withoutFurtherCells(upTo(hardEnd, rest).trimEnd()))
      : withoutPunctuation(withoutFurtherCells(upTo(wordEnd, rest))))
  );
}

/** The links in a line or a cell, as written, and whether words come before the first. */
export function findLinks(text: string): { links: string[]; inSentence: boolean } {
  const links: string[] = [];
  let inSentence = false;
  let end = 0;
  for (const { index } of text.matchAll(linkStart)) {
    if (index < end) continue;
    const before = text.slice(end, index).trim();
    if (links.length > 0 && /(?:^|\s)(?:#|\/\/)(?:\s|$)/.test(before)) break;
    if (links.length === 0) inSentence = !listMarker.test(before.replace(/[<"'“‘«[]{1,2}$/, '').trimEnd());
    const link = linkAt(text, index, !inSentence && listMarker.test(before));
    links.push(link);
    end = index + link.length;
  }
  return { links, inSentence };
}
