// Parses PowerShell's download commands, and the session that a browser's "Copy as PowerShell" sets up before them.
import type { Cookie, Header } from '../../../../src-shared/contract/request.ts';
import { readHeader, readProxy } from '../fields.ts';
import { rejectInput } from '../input-errors.ts';
import {
  FORM_TYPE,
  rejectIncomplete,
  rejectLocalFile,
  type DownloadCommand,
  type Statement,
} from './download-command.ts';
import { interpolate, isMark, nesting, readTokens, type Token } from './powershell-tokens.ts';
import type { Variables } from './variables.ts';

type Hashtable = [key: string, value: string][];
/** Null is an expression, whose value only running it would give. */
type Value = string | Hashtable | null;

const cmdlet = /^(?:Invoke-WebRequest|Invoke-RestMethod|Start-BitsTransfer|iwr|irm|curl|wget)$/i;
/** The parameters that take no value. */
const switches =
  /^(?:usebasicparsing|usedefaultcredentials|skip\w+|allow\w+|preserve\w+|disablekeepalive|noproxy|passthru|resume|verbose|asynchronous)$/;
/** Chrome writes the pseudo-headers of HTTP/2 without their colons. */
const pseudoHeader = /^:?(?:authority|method|path|scheme)$/;

const stringsIn = (tokens: Token[]): string[] =>
  tokens.filter(({ isString }) => isString).map(({ text }) => text);

/** Groups tokens into arguments: one token each, or all that a pair of brackets holds. */
function groupArguments(tokens: Token[]): Token[][] {
  const groups: Token[][] = [];
  let depth = 0;
  for (const token of tokens) {
    if (depth <= 0 && isMark(token, '|')) break;
    if (depth <= 0) groups.push([]);
    groups.at(-1)?.push(token);
    depth += nesting(token);
  }
  return groups;
}

/** Reads the statements of one script in order, and keeps what earlier ones have set. */
export class PowerShellReader {
  readonly #variables: Variables;
  readonly #hashtables = new Map<string, Hashtable>();
  #session: { userAgent?: string; cookies: Cookie[] } = { cookies: [] };

  constructor(variables: Variables) {
    this.#variables = variables;
  }

  /** Reads the statement at the start of `text`. */
  read(text: string): Statement {
    const { tokens, length, complete } = readTokens(text, this.#variables);
    return { length, commands: () => (complete ? this.#interpret(tokens) : rejectIncomplete()) };
  }

  #interpret(tokens: Token[]): DownloadCommand[] {
    const start = tokens.findIndex(({ text, isString }) => !isString && cmdlet.test(text));
    if (start >= 0) return [this.#command(this.#parameters(tokens.slice(start + 1)))];
    const target = tokens[0]?.text ?? '';
    if (/\.Cookies\.Add$/i.test(target)) this.#addCookie(stringsIn(tokens));
    else if (isMark(tokens[1], '=')) this.#assign(target, tokens.slice(2));
    return [];
  }

  #addCookie([name = '', value = '', path = '/', domain = '']: string[]): void {
    const scope = {
      domain: domain.replace(/^\./, '').toLowerCase(),
      subdomains: domain.startsWith('.'),
      path,
    };
    this.#session.cookies.push({ name, value, ...scope, secure: false, expiresAt: null });
  }

  #assign(target: string, tokens: Token[]): void {
    const [first = [], ...others] = groupArguments(tokens);
    const value = others.length === 0 ? this.#valueOf(first) : null;
    if (tokens.some(({ text }) => /WebRequestSession/i.test(text))) this.#session = { cookies: [] };
    else if (Array.isArray(value)) this.#hashtables.set(target, value);
    else if (/\.UserAgent$/i.test(target)) this.#session.userAgent = value ?? undefined;
    else this.#variables.assign(target.slice(1), value);
  }

  #textOf({ text, isString }: Token): string {
    return isString ? text : interpolate(text, this.#variables);
  }

  #valueOf(tokens: Token[]): Value {
    const [first] = tokens;
    if (!first) return null;
    if (tokens.length === 1) return this.#hashtables.get(first.text) ?? this.#textOf(first);
    if (isMark(first, '@{')) return this.#hashtableOf(tokens.slice(1, -1));
    // Chrome wraps a body that is not ASCII in [System.Text.Encoding]::UTF8.GetBytes("…").
    return /UTF8\.GetBytes$/i.test(tokens[1]?.text ?? '') ? stringsIn(tokens).join('') : null;
  }

  /** Null unless each entry is a plain `key = value`. */
  #hashtableOf(content: Token[]): Hashtable | null {
    const tokens = content.filter((token) => !isMark(token, '\n', ';'));
    const entries: Hashtable = [];
    for (let index = 0; index < tokens.length; index += 3) {
      const [key, equals, value] = tokens.slice(index, index + 3);
      if (!key || !value || !isMark(equals, '=')) return null;
      entries.push([key.text, this.#textOf(value)]);
    }
    return entries;
  }

  /** By name, in lower case. The first two positional arguments are the link and the file. */
  #parameters(tokens: Token[]): Map<string, Value> {
    const parameters = new Map<string, Value>();
    const rest = groupArguments(tokens).reverse();
    for (let group = rest.pop(); group; group = rest.pop()) {
      const name = /^-([a-z]+)$/i.exec(group[0]?.text ?? '')?.[1]?.toLowerCase();
      if (name === undefined) {
        const position = ['uri', 'outfile'].find((free) => !parameters.has(free));
        if (position && !isMark(group[0], '>', ')', '}')) parameters.set(position, this.#valueOf(group));
      } else {
        parameters.set(name, switches.test(name) ? '' : this.#valueOf(rest.pop() ?? []));
      }
    }
    return parameters;
  }

  #command(parameters: Map<string, Value>): DownloadCommand {
    if (parameters.has('infile') || parameters.has('certificate')) rejectLocalFile();
    if (
      parameters.has('form') ||
      ['uri', 'source', 'headers', 'body'].some((name) => parameters.get(name) === null)
    )
      rejectInput('This command has an argument that is not a plain value: a command is never run');
    const text = (...names: string[]): string | undefined =>
      names.map((name) => parameters.get(name)).find((value) => typeof value === 'string');

    const session = parameters.has('websession') ? this.#session : { cookies: [] };
    const table = parameters.get('headers');
    const fields: [string, string | undefined][] = [
      ['User-Agent', text('useragent') ?? session.userAgent],
      ['Content-Type', text('contenttype')],
      ...(Array.isArray(table) ? table.filter(([name]) => !pseudoHeader.test(name)) : []),
    ];
    const headers = fields.flatMap(([name, value]): Header[] =>
      value === undefined ? [] : [readHeader(`${name}: ${value}`)],
    );

    let link = text('uri', 'source') ?? rejectInput('This command has no link');
    const method = text('method') ?? 'GET';
    const body = parameters.get('body');
    let data = Array.isArray(body) ? new URLSearchParams(body).toString() : body;
    // PowerShell sends the body of a GET as its query.
    if (data && /^get$/i.test(method)) {
      link += `${link.includes('?') ? '&' : '?'}${data}`;
      data = undefined;
    }
    const proxy = text('proxy');
    return {
      link,
      output: text('outfile', 'destination', 'o'),
      headers,
      cookies: session.cookies,
      method,
      body: data ? { text: data, type: FORM_TYPE } : undefined,
      proxy: proxy && readProxy(proxy),
    };
  }
}
