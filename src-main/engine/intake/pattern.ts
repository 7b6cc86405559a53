// URL patterns in curl's globbing syntax, such as img[001-120].{jpg,png}.
import { limits } from '../../../src-shared/contract/limits.ts';
import { checkLinkCount, checkListSize, rejectInput } from './input-errors.ts';

/** The values that one part of a pattern can take, computed on demand because a range can be huge. */
interface Choices {
  count: number;
  maxLength: number;
  at(index: number): string;
  /** Whether this is plain text, rather than a set or a range. */
  isLiteral?: true;
}

export interface ExpandedLink {
  link: string;
  /** The value that each set and range of the pattern has in this link, from left to right. */
  values: string[];
}

/** An escaped bracket, a set or a range. Any other bracket, as round an IPv6 address, is plain text. */
const patternSyntax = /(\\[[\]{}]|\{[^{},]*,[^{}]*\}|\[(?:\d+-\d+|[a-z]-[a-z]|[A-Z]-[A-Z])(?::\d+)?\])/;

const oneOf = (values: string[]): Choices => ({
  count: values.length,
  maxLength: values.reduce((max, { length }) => Math.max(max, length), 0),
  at: (index) => values[index] ?? '',
});

const literal = (text: string): Choices => ({ ...oneOf([text]), isLiteral: true });

function range(text: string): Choices {
  const [from = '', to = '', stride = '1'] = text.split(/[-:]/);
  const numeric = /\d/.test(from);
  const valueOf = (end: string): number => (numeric ? Number(end) : end.charCodeAt(0));
  const first = valueOf(from);
  const last = valueOf(to);
  const step = Number(stride);
  if (!Number.isSafeInteger(last + step)) rejectInput("A pattern's range has too large a number");
  if (last < first || step < 1) rejectInput("A pattern's range must count upwards, as in [1-9] or [0-100:5]");
  return {
    count: Math.floor((last - first) / step) + 1,
    maxLength: Math.max(from.length, to.length),
    at(index) {
      const value = first + index * step;
      return numeric ? String(value).padStart(from.length, '0') : String.fromCharCode(value);
    },
  };
}

function parse(pattern: string): Choices[] {
  if (pattern.length > limits.linkCharacters) {
    rejectInput(`A pattern can have at most ${limits.linkCharacters} characters`);
  }
  return pattern.split(patternSyntax).map((part, index) => {
    if (index % 2 === 0) return literal(part);
    if (part.startsWith('\\')) return literal(part.slice(1));
    return part.startsWith('{') ? oneOf(part.slice(1, -1).split(',')) : range(part.slice(1, -1));
  });
}

export const isPattern = (text: string): boolean => patternSyntax.test(text);

/** How many links a pattern stands for, and the most characters that they can have in all. */
export function measurePattern(pattern: string): { links: number; characters: number } {
  const parts = parse(pattern);
  const links = parts.reduce((product, { count }) => product * count, 1);
  return { links, characters: links * parts.reduce((sum, { maxLength }) => sum + maxLength, 0) };
}

/** Expands `[001-120]`, `[a-z:2]` and `{a,b}` as curl does: the last one varies fastest. */
export function expandPattern(pattern: string): ExpandedLink[] {
  const { links, characters } = measurePattern(pattern);
  checkLinkCount(links);
  checkListSize(characters);
  const parts = parse(pattern);
  return Array.from({ length: links }, (_, index) => {
    // `period` is how many consecutive links share one value of the current part.
    let period = links;
    const texts = parts.map(({ count, at }) => {
      period /= count;
      return at(Math.floor(index / period) % count);
    });
    return { link: texts.join(''), values: texts.filter((_, part) => !parts[part]?.isLiteral) };
  });
}

/**
 * Replaces `#1`, `#2` and so on in a file name with a link's values. As in curl, a number that the pattern has no
 * value for stays as it is. A value cannot add a folder to the name.
 */
export function fillPatternName(name: string, values: readonly string[]): string {
  return name.replace(
    /#(\d+)/g,
    (whole, number: string) => values[Number(number) - 1]?.replace(/[/\\]/g, '_') ?? whole,
  );
}
