// Finds the curl and wget commands in a line of bash or cmd.
import { readCurl } from './curl.ts';
import { rejectIncomplete, type DownloadCommand, type Statement } from './download-command.ts';
import { isAssignment, readShellLine, type ShellCommand } from './shell-words.ts';
import type { Variables } from './variables.ts';
import { readWget } from './wget.ts';

/** Words that can stand before a program's name: keywords, and programs that run another. */
const prefix = /^(?:sudo|time|nohup|exec|env|command|call|RUN|if|then|else|do|while|until|[!{&])$/;
const program = /(?:^[!@(]?|[/\\])(curl|wget)(?:\.exe)?$/i;

function readCommand({ words, output }: ShellCommand): DownloadCommand[] {
  const start = words.findIndex((word) => !prefix.test(word) && !isAssignment(word));
  const name = program.exec(words[start] ?? '')?.[1]?.toLowerCase();
  if (name === undefined) return [];
  const read = name === 'curl' ? readCurl : readWget;
  return read({ words: words.slice(start + 1), output });
}

/** Reads the command line at the start of `text`. Commands of other programs are ignored. */
export function readShellStatement(text: string, variables: Variables): Statement {
  const { commands, length, complete } = readShellLine(text, variables);
  return { length, commands: () => (complete ? commands.flatMap(readCommand) : rejectIncomplete()) };
}
