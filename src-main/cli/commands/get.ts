import type { Command } from 'commander';
import { exitCodes } from '../exit.ts';
import { examples } from '../help.ts';
import { withDownloadOptions, type DownloadOptions } from '../input/options.ts';

async function get(links: string[], options: DownloadOptions): Promise<void> {
  const [{ readBatch }, { download }, { dryRun }] = await Promise.all([
    import('../input/batch.ts'),
    import('../foreground/download.ts'),
    import('../dry-run.ts'),
  ]);
  const batch = await readBatch(links, { ...options, dir: options.dir ?? '.' });
  if (batch.skippedLines) process.exitCode = exitCodes.failure;
  if (options.dryRun) await dryRun(batch, options.json);
  else await download(batch, options.json);
}

export function registerGet(program: Command): void {
  withDownloadOptions(
    program.command('get').description('download now, in the foreground; run it again to resume'),
    {
      dir: 'save in this folder, which is created if missing (default: the current one)',
      limit: 'bytes a second for the whole command, such as 500K or 2M',
    },
  )
    .addHelpText(
      'after',
      examples({
        'Download a file into this folder': 'get https://example.com/big.iso',
        'Use a mirror too, and verify the result':
          'get https://example.com/big.iso --mirror https://example.org/big.iso --checksum sha256=HEX',
        'Download a list, at no more than 2 MiB a second': 'get -i links.txt -d photos --limit 2M',
        'Keep a file up to date': 'get https://example.com/data.csv --conditional-get --allow-overwrite',
        'Download a whole folder': "get --recursive ftp://example.com/album/ --select '*.flac'",
        'See what a pattern expands to': "get --glob --dry-run 'https://example.com/img[001-120].jpg'",
        'Paste a browser\'s "Copy as cURL", then press Ctrl-D': 'get -i -',
      }),
    )
    .action(get);
}
