// Splits a PowerShell statement into tokens. Nothing is run.
import { MAX_COMMAND_CHARACTERS } from './download-command.ts';
import type { Variables } from './variables.ts';

export interface Token {
  /** Of a string, its value. Of any other token, its source. */
  text: string;
  isString: boolean;
}

const token =
  /(?<gap>[^\S\n]+|`[ \t]*\n|#[^\n]*)|"(?:`.|""|[^`"])*"|'(?:''|[^'])*'|@\{|[\n;|(){},=]|\$[\w.:]+(?=\s*=)|[\w-]+(?=\s*=)|[^\s;|(){}"']+/gsy;
/** An escape, a doubled quote, a character by its code as Chrome writes it, or a variable. */
const specialInDoubleQuotes =
  /`(.)|"(")|\$\(\[char\](\d{1,5})\)|\$(?<![?&]\$(?=\w+=))(?:env:\w+|\w+|\{\w+\}|\()/gs;
const namedEscapes: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

export const isMark = (token: Token | undefined, ...marks: string[]): boolean =>
  token !== undefined && !token.isString && marks.includes(token.text);

/** How the token changes the depth of brackets. */
export const nesting = (token: Token): number =>
  Number(isMark(token, '(', '{', '@{')) - Number(isMark(token, ')', '}'));

/** The value of text in double quotes, or of a bare argument. */
export function interpolate(text: string, variables: Variables): string {
  return text.replace(specialInDoubleQuotes, (whole, escaped?: string, quote?: string, code?: string) => {
    if (escaped) return namedEscapes[escaped] ?? escaped;
    if (code) return String.fromCharCode(Number(code));
    return quote ?? variables.expand(whole);
  });
}

function tokenFor(source: string, variables: Variables): Token {
  if (source.startsWith('"')) return { text: interpolate(source.slice(1, -1), variables), isString: true };
  if (source.startsWith("'")) return { text: source.slice(1, -1).replaceAll("''", "'"), isString: true };
  return { text: source, isString: false };
}

/** The statement at the start of `text`. It ends with the line or at a semicolon, unless a bracket is open. */
export function readTokens(
  text: string,
  variables: Variables,
): { tokens: Token[]; length: number; complete: boolean } {
  const tokens: Token[] = [];
  let length = 0;
  let depth = 0;
  for (const { 0: source, groups = {} } of text.slice(0, MAX_COMMAND_CHARACTERS).matchAll(token)) {
    if (depth <= 0 && (source === '\n' || source === ';')) return { tokens, length, complete: true };
    length += source.length;
    if (groups['gap']) continue;
    const next = tokenFor(source, variables);
    tokens.push(next);
    depth += nesting(next);
  }
  return { tokens, length, complete: depth <= 0 && length === text.length };
}
