import type { Command } from 'commander';
import { withEngine } from '../engine.ts';
import { exitCodes } from '../exit.ts';
import { examples } from '../help.ts';
import { withDownloadOptions, type DownloadOptions } from '../input/options.ts';
import { printEntries } from '../output/json.ts';
import { printPreview } from '../output/preview.ts';
import { print } from '../output/streams.ts';
import { warnIfQueueIsStopped } from '../queue-hint.ts';

async function add(links: string[], options: DownloadOptions & { paused?: true }): Promise<void> {
  const { readBatch } = await import('../input/batch.ts');
  const { requests, limit, skippedLines } = await readBatch(links, options);
  if (skippedLines) process.exitCode = exitCodes.failure;
  if (options.dryRun) return printPreview(requests, options.json);

  await withEngine(async (engine) => {
    const ids = await engine.call('add', {
      requests: limit ? requests.map((request) => ({ ...request, limit })) : requests,
      start: options.paused ? 'paused' : 'queued',
    });
    if (options.json) printEntries(await engine.call('lookUp', { ids: ids.toReversed() }));
    else print(ids);
    await warnIfQueueIsStopped(engine, ids);
  });
}

export function registerAdd(program: Command): void {
  withDownloadOptions(
    program.command('add').description('queue downloads for the app, and print their ids'),
    {
      dir: 'save in this folder, which is created if missing (default: the one in the settings)',
      limit: 'bytes a second for each download, such as 500K or 2M',
    },
  )
    .option('--paused', 'add them paused')
    .addHelpText(
      'after',
      examples({
        'Queue a file': 'add https://example.com/big.iso',
        'Add a list without starting it': 'add --paused -i links.txt -d ~/Lectures',
      }),
    )
    .action(add);
}
