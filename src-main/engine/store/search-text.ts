// Text as it is searched and sorted.
import { unescape } from 'node:querystring';
import { domainToUnicode } from 'node:url';

/** Letters that Unicode does not take apart, with what people type for them. */
const PLAIN: Record<string, string> = {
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
const UNPLAIN = new RegExp(`[${Object.keys(PLAIN).join('')}]`, 'g');
const ACCENTS = /(?=\p{M})\p{Diacritic}/gu;

/** Drops case and accents, in any script. */
export function fold(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .replace(ACCENTS, '')
    .toUpperCase()
    .toLowerCase()
    .replace(UNPLAIN, (letter) => PLAIN[letter] ?? letter);
}

/** A name and its link, the link both as it is sent and as it is read. */
export function searchText(name: string, url: string): string {
  const readable = unescape(url).replace(/xn--[\w-]+/g, (label) => domainToUnicode(label) || label);
  const link = readable === url ? fold(url) : `${fold(readable)}\n${fold(url)}`;
  const foldedName = fold(name);
  return link.includes(foldedName) ? link : `${foldedName}\n${link}`;
}

/** Each number is led by its length, so that part2 sorts before part10. */
export const sortName = (name: string): string =>
  fold(name).replace(/0*(\d+)/g, (_, digits: string) => String(digits.length).padStart(2, '0') + digits);
