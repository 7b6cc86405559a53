import { limits } from '../../../src-shared/contract/limits.ts';
import { checkLinkCount, checkListSize, refuse } from './refusal.ts';

/** The values that one stretch of a pattern takes, without spelling them all out. */
interface Choices {
  count: number;
  longest: number;
  at(index: number): string;
}

/** An escaped bracket, a set or a range. Any other bracket, as round an IPv6 address, is plain text. */
const special = /(\\[[\]{}]|\{[^{},]*,[^{}]*\}|\[(?:\d+-\d+|[a-z]-[a-z]|[A-Z]-[A-Z])(?::\d+)?\])/;

const oneOf = (values: string[]): Choices => ({
  count: values.length,
  longest: values.reduce((most, { length }) => Math.max(most, length), 0),
  at: (index) => values[index] ?? '',
});

function range(text: string): Choices {
  const [from = '', to = '', stride = '1'] = text.split(/[-:]/);
  const numeric = /\d/.test(from);
  const valueOf = (end: string): number => (numeric ? Number(end) : end.charCodeAt(0));
  const [first, last, step] = [valueOf(from), valueOf(to), Number(stride)];
  if (!Number.isSafeInteger(last + step)) refuse("A pattern's range has too large a number");
  if (last < first || step < 1) refuse("A pattern's range must count upwards, as in [1-9] or [0-100:5]");
  return {
    count: Math.floor((last - first) / step) + 1,
    longest: Math.max(from.length, to.length),
    at(index) {
      const value = first + index * step;
      return numeric ? String(value).padStart(from.length, '0') : String.fromCharCode(value);
    },
  };
}

function parse(pattern: string): Choices[] {
  if (pattern.length > limits.linkCharacters) {
    refuse(`A pattern can have at most ${limits.linkCharacters} characters`);
  }
  return pattern.split(special).map((part, index) => {
    if (index % 2 === 0) return oneOf([part]);
    if (part.startsWith('\\')) return oneOf([part.slice(1)]);
    return part.startsWith('{') ? oneOf(part.slice(1, -1).split(',')) : range(part.slice(1, -1));
  });
}

export const isPattern = (text: string): boolean => special.test(text);

/** How many links a pattern stands for, and the most characters that they can have in all. */
export function measurePattern(pattern: string): { links: number; characters: number } {
  const parts = parse(pattern);
  const links = parts.reduce((product, { count }) => product * count, 1);
  return { links, characters: links * parts.reduce((sum, { longest }) => sum + longest, 0) };
}

/** Expands `[001-120]`, `[a-z:2]` and `{a,b}` as curl does: the last one varies fastest. */
export function expandPattern(pattern: string): string[] {
  const { links, characters } = measurePattern(pattern);
  checkLinkCount(links);
  checkListSize(characters);
  const parts = parse(pattern);
  return Array.from({ length: links }, (_, index) => {
    let period = links;
    return parts.map(({ count, at }) => at(Math.floor(index / (period /= count)) % count)).join('');
  });
}
