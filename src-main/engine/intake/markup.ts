const namedCharacters: Record<string, string> = {
  amp: '&',
  apos: "'",
  gt: '>',
  lt: '<',
  nbsp: ' ',
  quot: '"',
};

/** Undoes the character references that programs write when they save a link. */
export function unescapeMarkup(text: string): string {
  return text.replace(
    /&(?:(amp|apos|gt|lt|nbsp|quot)|#(\d{1,7}|x[\da-f]{1,6}));/gi,
    (whole, name?: string, number?: string) => {
      if (name) return namedCharacters[name.toLowerCase()] ?? whole;
      const code = Number(`0${number}`);
      return code <= 0x10ffff ? String.fromCodePoint(code) : whole;
    },
  );
}
