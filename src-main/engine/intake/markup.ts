const namedCharacters: Record<string, string> = {
  amp: '&',
  apos: "'",
  gt: '>',
  lt: '<',
  nbsp: ' ',
  quot: '"',
};

/** Decodes numeric character references, and the named HTML and XML entities that occur in saved links. */
export function unescapeMarkup(text: string): string {
  return text.replace(
    /&(?:(amp|apos|gt|lt|nbsp|quot)|#(\d{1,7}|x[\da-f]{1,6}));/gi,
    (whole, name?: string, number?: string) => {
      if (name) return namedCharacters[name.toLowerCase()] ?? whole;
      // The leading zero turns "x41" into the hexadecimal "0x41", and leaves a decimal number as it is.
      const code = Number(`0${number}`);
      return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
    },
  );
}
