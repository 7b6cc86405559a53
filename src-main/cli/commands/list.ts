import { Option, type Command } from 'commander';
import { states, type State } from '../../../src-shared/contract/download.ts';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import { printEntries } from '../output/json.ts';
import { print, printMessage } from '../output/streams.ts';
import { tableOf } from '../output/table.ts';

interface ListOptions {
  search?: string;
  state?: State[];
  json?: true;
}

async function list({ search, state, json }: ListOptions): Promise<void> {
  const { downloads } = await withEngine((engine) => engine.call('query', { search, states: state }));
  if (json) printEntries(downloads);
  else if (downloads.length) print(tableOf(downloads));
  else
    printMessage([
      search || state ? 'No download matches.' : 'No downloads yet. Start one with "winch get LINK".',
    ]);
}

export function registerList(program: Command): void {
  program
    .command('list')
    .description('show the downloads and the history, newest first')
    .option('--search <text>', 'only those with this in their name or link, whatever its case and accents')
    .addOption(new Option('--state <state...>', 'only those in one of these states').choices(states))
    .option('--json', 'print them as JSON')
    .addHelpText(
      'after',
      examples({
        'Find a download': 'list --search debian',
        'Give the failed ones to a script': 'list --state failed --json',
      }),
    )
    .action(list);
}
