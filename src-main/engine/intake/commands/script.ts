// Reads text that holds download commands: one pasted command, a script, or a manual with commands among its lines.
import type { ParsedLinks } from '../../../../src-shared/contract/parsed-links.ts';
import { checkLinkCount, collect, refusal } from '../input-errors.ts';
import { isBrokenLink, startsAsLink } from '../link.ts';
import { readList, type ListOptions } from '../list.ts';
import { lineCounter, lineEnd } from '../text.ts';
import { requestFor, type Statement } from './download-command.ts';
import { readFetchStatement } from './fetch.ts';
import { PowerShellReader } from './powershell.ts';
import { recognizeStatement, type Language } from './recognize.ts';
import { readShellStatement } from './shell.ts';
import { Variables } from './variables.ts';

/** Lines whose links are not downloads: a script's messages and other programs, and what wget prints as it runs. */
const mentionsLinks = /^(?:@?(?:echo|printf|write-\w+|rem|set|git|pip3?|npm) |::|--\d{4}-|location:)/i;
/** The aria2 options that may follow a line of links. */
const optionLines = /(?:\n[ \t]+[a-z][a-z-]*=.*)*/y;

/** Where the lines end that are read as a list would be, or null if this line has nothing to download. */
function listEnd(script: string, line: string, end: number): number | null {
  if (startsAsLink(line)) {
    optionLines.lastIndex = end;
    return end + (optionLines.exec(script)?.[0].length ?? 0);
  }
  const hasLink = /:\/\/|magnet:\?/.test(line) || (isBrokenLink(line) && !line.startsWith('.'));
  return hasLink && !mentionsLinks.test(line) ? end : null;
}

export function readScript(text: string, options: ListOptions): ParsedLinks {
  // A command in a Markdown code span would otherwise end in the closing backtick.
  const script = text.replace(/^((?:[-*] |\d+[.)] )?)`([^`\n]+)`\.?$/gm, '$1$2');
  const variables = new Variables();
  const powerShell = new PowerShellReader(variables);
  const readers: Record<Language, (text: string) => Statement> = {
    shell: (rest) => readShellStatement(rest, variables),
    powershell: (rest) => powerShell.read(rest),
    fetch: readFetchStatement,
  };
  const parsed: ParsedLinks = { requests: [], problems: [] };
  const listed = new Set<object>();
  const lineAt = lineCounter(script);

  for (let start = 0, end; start < script.length; start = end + 1) {
    end = lineEnd(script, start);
    const untrimmed = script.slice(start, end);
    const line = untrimmed.trim();
    const found = recognizeStatement(line);
    if (found) {
      const statementStart = start + untrimmed.indexOf(line) + found.start;
      const statement = readers[found.language](script.slice(statementStart));
      const program = /^[\w.-]*/.exec(line.slice(found.start))?.[0] ?? '';
      collect(parsed, lineAt(start), program, () =>
        statement.commands().map((command) => requestFor(command, variables)),
      );
      // A statement that ends at a semicolon is followed by another on the same line.
      const statementEnd = statementStart + statement.length;
      end = script[statementEnd] === ';' ? statementEnd : lineEnd(script, statementEnd);
      continue;
    }
    const linesEnd = listEnd(script, line, end);
    if (linesEnd === null) continue;
    end = linesEnd;
    const { requests, problems } = readList(script.slice(start, end), options);
    for (const problem of problems)
      parsed.problems.push({ ...problem, line: lineAt(start) + problem.line - 1 });
    for (const request of requests) {
      parsed.requests.push(request);
      listed.add(request);
    }
    checkLinkCount(parsed.requests.length + parsed.problems.length);
  }

  // A manual often gives a link, and then the command that downloads it.
  const commanded = new Set(parsed.requests.filter((request) => !listed.has(request)).map(({ url }) => url));
  const requests = parsed.requests.filter((request) => !listed.has(request) || !commanded.has(request.url));
  if (requests.length + parsed.problems.length === 0) return refusal('These commands download nothing');
  return { requests, problems: parsed.problems };
}
