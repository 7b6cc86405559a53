/** Control characters, line separators, and the marks that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Spells out whatever a terminal would obey. The spelling is JSON's, so JSON on one line keeps its meaning. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escaped);

/** Takes the login out of any link in the text, even a malformed one. */
export const withoutLogins = (text: string): string => text.replace(/:\/\/[^\s/]*@/g, '://');

/** The scripts and symbols that take two columns of a terminal. */
const WIDE = /[\p{Script=Han}\p{Script=Hangul}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60]/u;

/** As many of the characters as fit in `columns`. */
function fitting(characters: string[], columns: number): string[] {
  let left = columns;
  return characters.filter((character) => (left -= WIDE.test(character) ? 2 : 1) >= 0);
}

/** Loses the middle of a long name, not its extension. */
export function shorten(text: string, columns: number): string {
  const characters = [...text];
  if (fitting(characters, columns).length === characters.length) return text;
  const half = (columns - 1) / 2;
  const head = fitting(characters, Math.ceil(half));
  const tail = fitting(characters.toReversed(), Math.floor(half)).reverse();
  return [...head, '…', ...tail].join('');
}
