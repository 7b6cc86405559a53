import type { Command } from 'commander';
import { withEngine } from '../engine.ts';
import { exitCodes } from '../exit.ts';
import { examples } from '../help.ts';
import { withDownloadOptions, type DownloadOptions } from '../input/options.ts';
import { printEntries } from '../output/json.ts';
import { print } from '../output/streams.ts';
import { warnIfQueueIsStopped } from '../queue-hint.ts';

async function add(links: string[], options: DownloadOptions & { paused?: true }): Promise<void> {
  const [{ readBatch }, { expandFolders }, { dryRun }, { giveTorrentNotice }] = await Promise.all([
    import('../input/batch.ts'),
    import('../input/folders.ts'),
    import('../dry-run.ts'),
    import('../torrent-notice.ts'),
  ]);
  const batch = await readBatch(links, options);
  if (batch.skippedLines) process.exitCode = exitCodes.failure;
  if (options.dryRun) return dryRun(batch, options.json);

  await withEngine(async (engine) => {
    const { requests, limit, name } = await expandFolders(engine, batch);
    await giveTorrentNotice(engine, requests);
    const ids = await engine.call('add', {
      requests: limit ? requests.map((request) => ({ ...request, limit })) : requests,
      batch: name,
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
    .optionsGroup('The queue:')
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
