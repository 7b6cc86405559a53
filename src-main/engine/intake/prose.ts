// Finds links in free text, where the hard part is to tell where each link ends.
import { limits } from '../../../src-shared/contract/limits.ts';
import { extensionOf, hasFileExtension, kindOf } from '../files/kind.ts';
import { closingQuotes } from './link.ts';

/** The start of a link. `findLinks` ignores a match inside another link, such as one after "=" or "/". */
const linkStart = /(?<![a-z\d+])(?:[a-z][a-z\d+]{1,15}:\/\/|magnet:\?)/gi;
/**
 * What always ends a link: a character that links never contain, the "](" of a Markdown link, a trailing comment,
 * or a separator before the next link (unless both are in one query string).
 */
const hardEnd =
  /[<>`“”]|\]\(|\s(?:"|(?:#|\/\/)(?!\S))|[\s,;|](?=[(['"«]?[a-z]{2,16}:\/\/)(?<!=https?:\/\/\S{1,999})/i;
/**
 * In a sentence, a space also ends a link. So does Chinese and Japanese punctuation, as those scripts use no
 * spaces.
 */
const wordEnd = new RegExp(`[\\s"«»，。；、！？]|${hardEnd.source}`, 'i');
const listMarker = /^(?:[-*+•>]|\d+[.):]?)?$/;
const brackets = ['()', '[]', '{}', '（）', '【】'];
const commonExtensions = /^(?:bin|dat|gif|html?|jpe?g|json|log|png|svg|tiff?|webp|whl|xml)$/;

const upTo = (end: RegExp, text: string): string => text.split(end, 1)[0] ?? '';
const withoutQuery = (link: string): string => upTo(/[?#]/, link);
export const lastSegment = (link: string): string => link.split('/').slice(3).at(-1) ?? '';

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

/**
 * Whether the text ends in a known file extension. Any extension is not enough: "Mr.Robot" may continue with "
 * S01.mkv".
 */
export function endsInKnownType(text: string): boolean {
  return kindOf(text) !== 'other' || commonExtensions.test(extensionOf(text));
}

/**
 * Cuts "a.zip,12 MB", a CSV row with no header, at the comma. Leaves "a.zip;jsessionid=1" and "{a.zip,b.zip}"
 * whole.
 */
function withoutTrailingCells(link: string): string {
  const start = /^[^?#{]*?\.[a-z\d]{1,8}(?=[,;|](?![\w-]{1,32}=))/i.exec(link)?.[0];
  return start && endsInKnownType(lastSegment(start)) ? start : link;
}

/**
 * Extracts a link that starts its line. Later words may be part of the link (a file name with spaces) or a
 * description, and the position of a file extension decides which.
 */
function leadingLink(text: string): string {
  const words = text.split(' ');
  const [first = '', ...others] = words;
  const lastWordIndex = words
    .map(withoutPunctuation)
    .findIndex((word, index) => endsInKnownType(index === 0 ? lastSegment(word) : withoutQuery(word)));
  if (lastWordIndex >= 0) return withoutPunctuation(words.slice(0, lastWordIndex + 1).join(' '));
  if (others.length === 0) return /[,;|]$/.test(first) ? withoutPunctuation(first) : first;
  const namesFile = (link: string): boolean => hasFileExtension(lastSegment(withoutQuery(link)));
  const firstWord = withoutPunctuation(first);
  if (lastSegment(first) === '') return firstWord;
  if (namesFile(firstWord)) return namesFile(text) && !first.includes('?') ? text : firstWord;
  const includesOtherWords =
    namesFile(text) ||
    (others.length === 1 && firstWord === first) ||
    others.some((word) => /[/=]/.test(word));
  return includesOtherWords ? text : firstWord;
}

/**
 * Extracts a link in quotes or angle brackets, up to the closing character. Null if there is none before the next
 * link.
 */
function wrappedLink(text: string, opener: string): string | null {
  const closer = closingQuotes.get(opener);
  const end = closer && new RegExp(`(${closer})(?!\\w)|[\\s${opener}]\\w{2,16}:(?://|\\?)`).exec(text);
  return end && end[1] ? text.slice(0, end.index).trimEnd() : null;
}

function linkAt(text: string, start: number, leading: boolean): string {
  // One character past the limit, so that too long a link is refused and not cut short.
  const rest = text.slice(start, start + limits.linkCharacters + 1);
  const wrapped = wrappedLink(rest, text.charAt(start - 1));
  if (wrapped !== null) return wrapped;
  if (leading) return leadingLink(withoutTrailingCells(upTo(hardEnd, rest).trimEnd()));
  return withoutPunctuation(withoutTrailingCells(upTo(wordEnd, rest)));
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
