// Tells which lines of a text are download commands, and in which language.
import { lineEnd } from '../text.ts';

export type Language = 'shell' | 'powershell' | 'fetch';

/** What terminals and manuals put before a command: "$ ", "me@host:~$ ", "PS C:\> ", "C:\>", or a code span's backtick. */
const prompt =
  /^(?:(?:\([\w.-]+\) )?(?:[$>%❯»] |➜ +\S+ (?:git:\S+ )?(?:✗ )?|\[?[\w.-]+[@:][^$#%]{0,200}[$#%] |[\w.~/-]{1,200} ?[$#] |(?:PS ?[^>]{0,200}|[A-Z]:\\[^>]{0,200})> ?)|(?:[-*] |\d+[.)] )?`?)\s*/;

/** What can precede a program's name: the start of a command, keywords, assignments, and the program's folder. */
const commandStart = String.raw`(?:^|[;&|] |&&)(?:(?:sudo|time|nohup|exec|env|command|call|RUN|if|then|else|do|while|until|[!{&]|\w+=\S{0,200}) +){0,4}[!@(]?(?:[\w./\\:-]{0,200}[/\\])?`;
/** An option, a quote, a variable, a continuation or a link. "curl is a program" has none of them. */
const firstArgument = String.raw`\s+(?:-\S|["'^$%\\\x60]|\w+:\/\/|[\w-]+\.[\w.-]+(?::\d+)?\/)`;

const downloads: [Language, RegExp][] = [
  ['fetch', /^(?:(?:const|let|var) \w+ = )?(?:await )?fetch\(\s*(?:["'`]|$)/],
  [
    'powershell',
    new RegExp(
      String.raw`(?:^|[;=] ?)(?:Invoke-WebRequest|Invoke-RestMethod|Start-BitsTransfer|iwr|irm)${firstArgument}`,
      'i',
    ),
  ],
  // In Windows PowerShell, curl and wget are other names for Invoke-WebRequest.
  ['powershell', /^(?:curl|wget)(?= ).* -(?:Uri|OutFile|UseBasicParsing)\b/i],
  ['shell', new RegExp(String.raw`${commandStart}(?:curl|wget)(?:\.exe)?${firstArgument}`, 'i')],
];
/** Statements that download nothing, but set what later commands use. */
const assignments: [Language, RegExp][] = [
  ['powershell', /^\$[\w.]+(?: *=|\.Cookies\.Add\()/i],
  ['shell', /^(?:(?:export|local|readonly) )?\w+=(?!\()/],
];

/** Empty lines, comments, and lines that start with a link are never commands. */
const isNeverCommand = (line: string): boolean => /^(?:$|#|\/\/|::|rem |\w+:\/\/)/i.test(line);

function match(line: string, patterns: [Language, RegExp][]): { language: Language; start: number } | null {
  if (isNeverCommand(line)) return null;
  for (const start of new Set([prompt.exec(line)?.[0].length ?? 0, 0])) {
    const language = patterns.find(([, pattern]) => pattern.test(line.slice(start)))?.[0];
    if (language) return { language, start };
  }
  return null;
}

/** The language of the statement that starts on this trimmed line, and its position after any prompt. */
export function recognizeStatement(line: string): { language: Language; start: number } | null {
  return match(line, downloads) ?? match(line, assignments);
}

/** Examines only the lines that name a program, which keeps this quick on a list of a million links. */
export function hasDownloadCommand(text: string): boolean {
  const program = /(?:curl|wget|\.exe|Request|Method|Transfer|iwr|irm)[ \t]|fetch\(/gi;
  for (let found = program.exec(text); found; found = program.exec(text)) {
    const end = lineEnd(text, found.index);
    const line = text.slice(text.lastIndexOf('\n', found.index) + 1, end);
    if (match(line.trim(), downloads)) return true;
    program.lastIndex = end;
  }
  return false;
}
