const numbers = new Intl.NumberFormat();
const lists = new Intl.ListFormat('en', { type: 'unit' });
/** The plural rules of the language that the messages are written in, which may not be the user's. */
const plurals = new Intl.PluralRules('en');

export const formatCount = (count: number): string => numbers.format(count);

/** Picks the form for `count`, and writes the number in place of `#`. */
export const plural = (count: number, one: string, other: string): string =>
  (plurals.select(count) === 'one' ? one : other).replace('#', formatCount(count));

export const formatList = (items: string[]): string => lists.format(items);

export const downloads = (count: number): string => plural(count, '# download', '# downloads');
