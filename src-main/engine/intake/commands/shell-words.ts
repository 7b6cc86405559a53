// Splits a command line of bash or of Windows' cmd into words. Nothing is run, and no wildcard is expanded.
import { MAX_COMMAND_CHARACTERS } from './download-command.ts';
import type { Variables } from './variables.ts';

export interface ShellCommand {
  words: string[];
  /** The file that standard output is redirected to. */
  output?: string;
}

interface ShellLine {
  /** Operators such as `;`, `&&` and `|` separate the commands. */
  commands: ShellCommand[];
  /** How many characters of the text the line takes, with its continuations. */
  length: number;
  /** False if a quote is never closed, or the line is too long. */
  complete: boolean;
}

/** An "&", ";" or ">" inside a word is not treated as an operator, because people leave links unquoted. */
const operator = String.raw`(?<redirect>(?<![^\s'"])[\d&]?[<>]+&?)|(?<operator>[;&|]{1,2}(?=\s|$|curl\s|wget\s)|(?<![^\s'"])\|)`;
/** `$NAME`, `${NAME}` or `$(command)`. In `?$filter=`, the dollar belongs to the link's query. */
const expansion = String.raw`\$(?<![?&]\$(?=\w+=))(?:\w+|[@*]|\{[^{}\n]*\}|\([^()\n]*\))`;
/** PowerShell continues a line with a backtick, and is otherwise close enough to bash for a curl.exe command. */
const gap = String.raw`(?<gap>\s|[\\\x60][ \t]*\n|(?<!\S)#[^\n]*)`;
const bashToken = new RegExp(
  String.raw`${gap}|${operator}|(?<variable>${expansion})|\$'(?:\\.|[^\\'])*'|'[^']*'|"(?:\\.|[^\\"])*"|\\.|\w+|[^'"]`,
  'gsy',
);
const cmdToken = new RegExp(String.raw`(?<gap>\s)|${operator}|"(?:\\.|""|[^\\"])*"|\w+|[^"]`, 'gsy');
const specialInDoubleQuotes = new RegExp(String.raw`\\\n|\\([\\"$\x60])|(${expansion})`, 'g');
const namedEscapes: Record<string, string> = { n: '\n', r: '\r', t: '\t' };

export const isAssignment = (word: string): boolean => /^\w+=/.test(word);

/** Decodes the escapes inside bash's $'...' quoting. */
function unescapeAnsi(text: string): string {
  return text.replace(/\\(x[\dA-Fa-f]{1,2}|u[\dA-Fa-f]{1,4}|[0-7]{1,3}|.)/gs, (_, code: string) => {
    if (/^[0-7]/.test(code)) return String.fromCharCode(parseInt(code, 8));
    return code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (namedEscapes[code] ?? code);
  });
}

function unquoteBash(token: string, variables: Variables): string {
  if (token.startsWith("$'")) return unescapeAnsi(token.slice(2, -1));
  if (token.startsWith('$') && token.length > 1) return variables.expand(token);
  if (token.startsWith("'")) return token.slice(1, -1);
  if (!token.startsWith('"')) return token.replace(/^\\(?=.)/s, '');
  return token
    .slice(1, -1)
    .replace(specialInDoubleQuotes, (_, escaped?: string, reference?: string) =>
      reference ? variables.expand(reference) : (escaped ?? ''),
    );
}

function unquoteCmd(token: string): string {
  return token.startsWith('"') ? token.slice(1, -1).replace(/\\([\\"$`])|"(")/g, '$1$2') : token;
}

/** Gathers the pieces of words into commands. */
class CommandBuilder {
  readonly commands: ShellCommand[] = [];
  readonly #variables: Variables;
  #command: ShellCommand = { words: [] };
  #word: string | null = null;
  /** The redirection operator that the next word is the target of. */
  #redirect: string | null = null;

  constructor(variables: Variables) {
    this.#variables = variables;
  }

  append(text: string): void {
    this.#word = (this.#word ?? '') + text;
  }

  /** The shell splits the value of an unquoted variable into words, except in an assignment. */
  appendUnquotedValue(value: string): void {
    if (value.startsWith('$') || this.#command.words.length === 0) return this.append(value);
    for (const [index, part] of value.split(/\s+/).entries()) {
      if (index > 0) this.endWord();
      if (part !== '') this.append(part);
    }
  }

  endWord(): void {
    if (this.#word === null) return;
    if (this.#redirect === null) this.#command.words.push(this.#word);
    else if (/^1?>+$/.test(this.#redirect)) this.#command.output = this.#word;
    this.#word = null;
    this.#redirect = null;
  }

  redirect(operator: string): void {
    this.endWord();
    this.#redirect = operator;
  }

  /** Assignments take effect here, so that the next command of the same line can use them. */
  endCommand(): void {
    this.endWord();
    const words = this.#command.words.filter((word) => !/^(?:export|local|readonly)$/.test(word));
    for (const word of words.every(isAssignment) ? words : []) {
      const equals = word.indexOf('=');
      this.#variables.assign(word.slice(0, equals), word.slice(equals + 1));
    }
    this.commands.push(this.#command);
    this.#command = { words: [] };
  }
}

function split(text: string, tokens: RegExp, variables: Variables): ShellLine {
  const unquote = tokens === bashToken ? unquoteBash : unquoteCmd;
  const builder = new CommandBuilder(variables);
  let length = 0;
  for (const { 0: token, groups = {} } of text.matchAll(tokens)) {
    if (token === '\n') break;
    length += token.length;
    if (groups['gap']) builder.endWord();
    else if (groups['operator']) builder.endCommand();
    else if (groups['redirect']) builder.redirect(token);
    else if (groups['variable']) builder.appendUnquotedValue(unquote(token, variables));
    else builder.append(unquote(token, variables));
  }
  builder.endCommand();
  return { commands: builder.commands, length, complete: length === text.length || text[length] === '\n' };
}

/** Browsers quote for bash with single quotes, and for cmd with double quotes and carets. People write Windows paths. */
function isForCmd(firstLine: string): boolean {
  const firstQuote = /["']/.exec(firstLine)?.[0];
  const isContinued = /[\\`]\s*$/.test(firstLine.slice(-8));
  return (
    firstQuote !== "'" &&
    !isContinued &&
    /\^(?:\W|$)|[^\s\\=]""|""[^\s"]|\s(?:[A-Za-z]:|\.)\\\w/.test(firstLine)
  );
}

/** Splits in two passes, as Windows does: cmd removes its caret escapes, then the program splits what is left. */
function splitForCmd(text: string, variables: Variables): ShellLine {
  const [line = ''] = /^(?:\^[ \t]*\n\n?|\^.|[^\n])*/.exec(text) ?? [];
  const plain = line.replace(/\^(?:[ \t]*\n\n?|(.))/g, (_, escaped: string | undefined) => escaped ?? ' ');
  return { ...split(plain, cmdToken, variables), length: line.length };
}

/** Splits the command line at the start of `text`. */
export function readShellLine(text: string, variables: Variables): ShellLine {
  const start = text.slice(0, MAX_COMMAND_CHARACTERS + 1);
  const line = isForCmd(start.split('\n', 1)[0] ?? '')
    ? splitForCmd(start, variables)
    : split(start, bashToken, variables);
  return { ...line, complete: line.complete && line.length <= MAX_COMMAND_CHARACTERS };
}
