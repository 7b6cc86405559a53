/** Control characters, line separators, and the marks that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Spells out whatever a terminal would obey. The spelling is JSON's, so JSON on one line keeps its meaning. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escaped);

/** Takes the login out of any link in the text, even a malformed one. */
export const withoutLogins = (text: string): string => text.replace(/:\/\/[^\s/]*@/g, '://');

/** Loses the middle of a long name, not its extension. */
export function shorten(text: string, width: number): string {
  const characters = [...text];
  if (characters.length <= width) return text;
  const half = Math.max(0, width - 1) / 2;
  return `${characters.slice(0, Math.ceil(half)).join('')}…${characters.slice(characters.length - Math.floor(half)).join('')}`;
}
