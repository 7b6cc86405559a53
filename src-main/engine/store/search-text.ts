// Normalises names and URLs for searching and sorting.
import { unescape } from 'node:querystring';
import { domainToUnicode } from 'node:url';

/** Letters that Unicode normalisation does not decompose, with what people type for them. */
const REPLACEMENTS: Record<string, string> = {
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  æ: 'ae',
  œ: 'oe',
  ς: 'σ',
  ß: 'ss',
};
const REPLACED_LETTERS = new RegExp(`[${Object.keys(REPLACEMENTS).join('')}]`, 'g');
const ACCENTS = /(?=\p{M})\p{Diacritic}/gu;

/** Drops case and accents, in any script. */
export function fold(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .replace(ACCENTS, '')
    .toUpperCase()
    .toLowerCase()
    .replace(REPLACED_LETTERS, (letter) => REPLACEMENTS[letter] ?? letter);
}

/** The text that a search is matched against: the download's name, and its URL both encoded and decoded. */
export function searchText(name: string, url: string): string {
  const readable = unescape(url).replace(/xn--[\w-]+/g, (label) => domainToUnicode(label) || label);
  const link = readable === url ? fold(url) : `${fold(readable)}\n${fold(url)}`;
  const foldedName = fold(name);
  return link.includes(foldedName) ? link : `${foldedName}\n${link}`;
}

/** The sort key of a name. Each number is prefixed with its length, so that part2 sorts before part10. */
export const sortName = (name: string): string =>
  fold(name).replace(/0*(\d+)/g, (_, digits: string) => String(digits.length).padStart(2, '0') + digits);
