/** A shell command line, split into words but never run: no variable, substitution or wildcard is expanded. */
export interface ShellLine {
  /** The words of each command. Operators such as `;`, `&&` and `|` separate the commands. */
  commands: string[][];
  /** How many characters of the text the line takes, with its continuations. */
  length: number;
  /** False if a quote is never closed, or the line is too long. */
  complete: boolean;
}

/**
 * Commands copied from browsers are a few kilobytes. The limit keeps an unclosed quote from scanning the whole
 * list.
 */
const MAX_COMMAND_CHARACTERS = 1_000_000;

/** An "&" or ";" inside a word is not treated as an operator, because people leave links unquoted. */
const operator = String.raw`(?<operator>[;&|]{1,2}(?=\s|$|curl\s)|(?<!\S)\d?[|<>]+)`;
const bashToken = new RegExp(
  String.raw`(?<gap>\s|\\[ \t]*\n|(?<!\S)#[^\n]*)|${operator}|\$'(?:\\.|[^\\'])*'|'[^']*'|"(?:\\.|[^\\"])*"|\\.|[^'"]`,
  'gsy',
);
const cmdToken = new RegExp(String.raw`(?<gap>\s)|${operator}|"(?:\\.|""|[^\\"])*"|[^"]`, 'gsy');
const namedEscapes: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

/** Decodes the escapes inside bash's $'...' quoting. */
function unescapeAnsi(text: string): string {
  return text.replace(/\\(x[\dA-Fa-f]{1,2}|u[\dA-Fa-f]{1,4}|[0-7]{1,3}|.)/gs, (_, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCharCode(parseInt(code, 8));
    return code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (namedEscapes[code] ?? code);
  });
}

function unquoteBash(token: string): string {
  if (token.startsWith("$'")) return unescapeAnsi(token.slice(2, -1));
  if (token.startsWith("'")) return token.slice(1, -1);
  if (token.startsWith('"')) return token.slice(1, -1).replace(/\\\n|\\([\\"$`])/g, '$1');
  return token.replace(/^\\(?=.)/s, '');
}

function unquoteCmd(token: string): string {
  return token.startsWith('"') ? token.slice(1, -1).replace(/\\([\\"$`])|"(")/g, '$1$2') : token;
}

function split(text: string, tokens: RegExp, unquote: (token: string) => string): ShellLine {
  let words: string[] = [];
  const commands = [words];
  let inWord = false;
  let length = 0;
  for (const { 0: token, groups = {} } of text.matchAll(tokens)) {
    if (token === '\n') return { commands, length, complete: true };
    length += token.length;
    if (groups['operator']) {
      words = [];
      commands.push(words);
    }
    const isText = !groups['operator'] && !groups['gap'];
    if (isText) {
      const wordSoFar = inWord ? words.pop() : '';
      words.push(wordSoFar + unquote(token));
    }
    inWord = isText;
  }
  return { commands, length, complete: length === text.length };
}

/** Browsers quote for bash with single quotes, and for cmd with double quotes and carets. */
function isForCmd(firstLine: string): boolean {
  const firstQuote = /["']/.exec(firstLine)?.[0];
  return firstQuote !== "'" && /\^(?:\W|$)|[^\s\\]""|""[^\s"]/.test(firstLine);
}

/** Splits in two passes, as Windows does: cmd removes its caret escapes, then the program splits what is left. */
function splitForCmd(text: string): ShellLine {
  const [line = ''] = /^(?:\^[ \t]*\n\n?|\^.|[^\n])*/.exec(text) ?? [];
  const plain = line.replace(/\^(?:[ \t]*\n\n?|(.))/g, (_, escaped: string | undefined) => escaped ?? ' ');
  return { ...split(plain, cmdToken, unquoteCmd), length: line.length };
}

/** Splits the command line at the start of `text`, in the syntax of bash or of Windows' cmd. */
export function readShellLine(text: string): ShellLine {
  const start = text.slice(0, MAX_COMMAND_CHARACTERS + 1);
  const line = isForCmd(start.split('\n', 1)[0] ?? '')
    ? splitForCmd(start)
    : split(start, bashToken, unquoteBash);
  return { ...line, complete: line.complete && line.length <= MAX_COMMAND_CHARACTERS };
}
