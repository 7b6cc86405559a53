import type { Command } from 'commander';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import { invalid, readFlag, readFolder, readLogin } from '../input/values.ts';
import { warnIfQueueIsStopped } from '../queue-hint.ts';

interface RetryOptions {
  url?: string;
  user?: string;
  dir?: string;
  keepPage?: true;
}

async function retry(ids: string[], options: RetryOptions): Promise<void> {
  if (options.url !== undefined && ids.length > 1) throw invalid('--url needs exactly one id');
  const { readLink } = await import('../../engine/intake/index.ts');
  const corrections = {
    url: readFlag('--url', options.url, readLink),
    login: readFlag('--user', options.user, readLogin),
    folder: readFlag('-d', options.dir, readFolder),
    keepPage: options.keepPage,
  };
  await withEngine(async (engine) => {
    await engine.call('retry', { ids, ...corrections });
    await warnIfQueueIsStopped(engine, ids);
  });
}

export function registerRetry(program: Command): void {
  program
    .command('retry')
    .description('queue stopped downloads again, with whatever mends them')
    .argument('<id...>', 'ids, as "winch list" shows them')
    .option('--url <url>', 'replace the link; the bytes so far are kept if it leads to the same file')
    .option('--user <user:password>', 'sign in with a Basic login')
    .option('-d, --dir <folder>', 'save in this folder instead')
    .option('--keep-page', 'save the web page that the server sent')
    .addHelpText(
      'after',
      examples({
        'Try two downloads again': 'retry k3x9a2 k3x9a5',
        'Go on from a fresh link, after the old one expired':
          "retry k3x9a2 --url 'https://example.com/big.iso?key=new'",
        'Go on where there is more space': 'retry k3x9a2 -d /mnt/big',
      }),
    )
    .action(retry);
}
