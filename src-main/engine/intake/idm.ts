// Reads Internet Download Manager's export (.ef2). Each download is a link and "name: value" lines, between "<" and ">".
import type { ParsedLinks } from '../../../src-shared/contract/parsed-links.ts';
import { FORM_TYPE, requestFor, type DownloadCommand } from './commands/download-command.ts';
import { readHeader } from './fields.ts';
import { collect, problemAt } from './input-errors.ts';

const headerNames = {
  referer: 'Referer',
  'user-agent': 'User-Agent',
  cookie: 'Cookie',
  authorization: 'Authorization',
};

function commandFor([link = '', ...lines]: string[]): DownloadCommand {
  const fields = new Map(
    lines.map((line) => {
      const colon = line.indexOf(':');
      return [line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim()];
    }),
  );
  const user = fields.get('username');
  const postData = fields.get('pd');
  return {
    link,
    output: fields.get('filename'),
    headers: Object.entries(headerNames)
      .filter(([field]) => fields.get(field))
      .map(([field, name]) => readHeader(`${name}: ${fields.get(field)}`)),
    login: user ? { user, password: fields.get('password') ?? '' } : undefined,
    body: postData ? { text: postData, type: FORM_TYPE } : undefined,
  };
}

export function readIdmExport(text: string): ParsedLinks {
  const parsed: ParsedLinks = { requests: [], problems: [] };
  let entry: { start: number; lines: string[] } | null = null;
  const report = (line: number, reason: string): void => {
    parsed.problems.push(problemAt(line, '', `This IDM export is malformed: ${reason}`));
  };
  for (const [index, line] of text
    .split('\n')
    .map((raw) => raw.trim())
    .entries()) {
    if (line === '<') {
      if (entry) report(entry.start, 'an entry has no closing ">"');
      entry = { start: index + 1, lines: [] };
    } else if (entry && line === '>') {
      const { start, lines } = entry;
      collect(parsed, start + 1, lines[0] ?? '', () => [requestFor(commandFor(lines))]);
      entry = null;
    } else if (/[^\p{C}]/u.test(line)) {
      if (entry) entry.lines.push(line);
      else report(index + 1, 'this line is outside any entry');
    }
  }
  if (entry) report(entry.start, 'an entry has no closing ">"');
  return parsed;
}
