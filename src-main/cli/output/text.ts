/** Control characters, line separators, and the marks that reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Escapes characters that a terminal would act on. The escapes are JSON's, so a line of JSON keeps its meaning. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escaped);

/** Takes the login out of any link in the text, even a malformed one. */
export const withoutLogins = (text: string): string => text.replace(/:\/\/[^\s/]*@/g, '://');

/** The writing systems and symbols that take two columns of a terminal. */
const WIDE = /[\p{Script=Han}\p{Script=Hangul}\p{Emoji_Presentation}\u3000-\u30ff\uff01-\uff60]/u;

/** The longest prefix of `characters` that fits in `columns`. */
function prefixThatFits(characters: string[], columns: number): string[] {
  const prefix: string[] = [];
  let width = 0;
  for (const character of characters) {
    width += WIDE.test(character) ? 2 : 1;
    if (width > columns) break;
    prefix.push(character);
  }
  return prefix;
}

/** Fits text into `columns` by cutting out its middle, so that a file name keeps its extension. */
export function shorten(text: string, columns: number): string {
  const characters = [...text];
  if (prefixThatFits(characters, columns).length === characters.length) return text;
  const half = (columns - 1) / 2;
  const head = prefixThatFits(characters, Math.ceil(half));
  const tail = prefixThatFits(characters.toReversed(), Math.floor(half)).reverse();
  return [...head, '…', ...tail].join('');
}
