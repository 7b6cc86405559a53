import { Option, type Command } from 'commander';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { states, type Download, type State } from '../../../src-shared/contract/download.ts';
import type { Query } from '../../../src-shared/contract/query.ts';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import { readSince } from '../input/since.ts';
import { invalid, readFlag, readWholeNumber } from '../input/values.ts';
import { printEntries } from '../output/json.ts';
import { print, printMessage } from '../output/streams.ts';
import { tableOf } from '../output/table.ts';

interface ListOptions {
  search?: string;
  state?: State[];
  since?: string;
  limit?: string;
  json?: true;
}

/** The engine may be the app's, which one answer with the whole history would hold up. */
const DOWNLOADS_PER_CALL = 5000;

function readLimit(text: string): number {
  const limit = readWholeNumber(text);
  if (!Number.isSafeInteger(limit) || limit < 1) throw invalid('A limit is a whole number, at least 1');
  return limit;
}

async function readDownloads(engine: EngineClient, query: Query): Promise<Download[]> {
  const ids = await engine.call('queryIds', query);
  const pages: Download[][] = [];
  try {
    for (let start = 0; start < ids.length; start += DOWNLOADS_PER_CALL)
      pages.push(await engine.call('lookUp', { ids: ids.slice(start, start + DOWNLOADS_PER_CALL) }));
    return pages.flat();
  } catch (error) {
    const wasRemovedMeanwhile = error instanceof CommandError && error.code === 'unknown-id';
    if (!wasRemovedMeanwhile) throw error;
    return (await engine.call('query', query)).downloads;
  }
}

async function list({ search, state, since, limit, json }: ListOptions): Promise<void> {
  const query = {
    search,
    states: state,
    since: readFlag('--since', since, readSince),
    count: readFlag('--limit', limit, readLimit),
  };
  const downloads = await withEngine((engine) => readDownloads(engine, query));
  if (json) printEntries(downloads);
  else if (downloads.length) print(tableOf(downloads));
  else
    printMessage([
      search || state || since
        ? 'No download matches.'
        : 'No downloads yet. Start one with "winch get LINK".',
    ]);
}

export function registerList(program: Command): void {
  program
    .command('list')
    .description('show the downloads and the history, newest first')
    .option('--search <text>', 'only those with each of these words in their name or link')
    .addOption(new Option('--state <state...>', 'only those in one of these states').choices(states))
    .option('--since <when>', 'only those that ended, or else were added, since a date or an age such as 7d')
    .option('--limit <n>', 'only the newest n')
    .option('--json', 'print them as JSON')
    .addHelpText(
      'after',
      examples({
        'Find a download': 'list --search debian',
        'See the last twenty of this week': 'list --since 7d --limit 20',
        'Give the failed ones to a script': 'list --state failed --json',
      }),
    )
    .action(list);
}
