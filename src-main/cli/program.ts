import { Command, CommanderError } from 'commander';
import { CommandError } from '../../src-shared/contract/command-error.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import { registerAdd } from './commands/add.ts';
import { registerCompletion } from './commands/completion.ts';
import { registerConfig } from './commands/config.ts';
import { registerControls } from './commands/controls.ts';
import { registerGet } from './commands/get.ts';
import { registerHost } from './commands/host.ts';
import { registerList } from './commands/list.ts';
import { registerRetry } from './commands/retry.ts';
import { registerServe } from './commands/serve.ts';
import { exit, exitCodes, exitCodeFor } from './exit.ts';
import { examples } from './help.ts';
import { printError } from './output/streams.ts';
import { ensureNewEnoughNode } from './runtime/relaunch.ts';

/** Puts an error from Commander on one line, and drops the value of an unknown `--flag=value`: it may be a secret. */
function reword(message: string): string {
  const line = message
    .trim()
    .replace(/^error: /, '')
    .replaceAll('\n', ' ');
  if (/^unknown command '\w+:\/\//i.test(line))
    return 'A link needs a command (Did you mean "winch get LINK"?)';
  return line.replace(/^(unknown option '(?:--[^=]*(?==)|-[^-])).*'/, "$1'");
}

function createProgram(version: string): Command {
  const program = new Command('winch')
    .description('A download manager that never saves a wrong file and never loses progress.')
    .version(version, '-V, --version', 'print the version')
    .helpOption('-h, --help', 'print help')
    .enablePositionalOptions()
    .exitOverride()
    .configureOutput({ outputError: (message) => printError(reword(message)) })
    .hook('preAction', ensureNewEnoughNode)
    .addHelpText(
      'after',
      examples({
        'Download a file into this folder; run it again to resume': 'get https://example.com/big.iso',
        'Queue a list of links for the app': 'add -i links.txt',
        'Find a download in the history': 'list --search debian',
        'See the options of a command': 'get --help',
      }),
    );
  program.commandsGroup('Downloading:');
  registerGet(program);
  registerAdd(program);
  registerServe(program);
  program.commandsGroup('The queue and the history:');
  registerList(program);
  registerControls(program);
  registerRetry(program);
  program.commandsGroup('Setting up:');
  registerConfig(program);
  registerHost(program);
  registerCompletion(program);
  return program.helpCommand('help [command]', 'print help for a command');
}

/** Runs the command and sets the exit code. A command reports failure by throwing or by setting `process.exitCode`. */
async function execute(args: string[], version: string): Promise<void> {
  try {
    await createProgram(version).parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? exitCodes.success : exitCodes.badArguments;
    } else {
      printError(messageOf(error));
      process.exitCode = error instanceof CommandError ? exitCodeFor(error) : exitCodes.failure;
    }
  }
}

/** Runs one command line and ends the process. */
export async function run(args: string[], version: string): Promise<never> {
  await execute(args, version);
  return exit();
}
