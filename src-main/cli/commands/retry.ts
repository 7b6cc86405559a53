import type { Command } from 'commander';
import type { Header } from '../../../src-shared/contract/request.ts';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import { readExistingPath } from '../input/local-files.ts';
import { invalid, readFingerprint, readFlag, readFolder, readLogin, readUserAgent } from '../input/values.ts';
import { warnIfQueueIsStopped } from '../queue-hint.ts';

interface RetryOptions {
  url?: string;
  user?: string;
  dir?: string;
  keepPage?: true;
  userAgent?: string;
  trust?: string;
  continue?: string;
}

async function retry(ids: string[], options: RetryOptions): Promise<void> {
  if (options.url !== undefined && ids.length > 1) throw invalid('--url needs exactly one id');
  if (options.continue !== undefined && ids.length > 1) throw invalid('--continue needs exactly one id');
  const { readLink } = await import('../../engine/intake/index.ts');
  const corrections = {
    url: readFlag('--url', options.url, readLink),
    login: readFlag('--user', options.user, readLogin),
    folder: readFlag('-d', options.dir, readFolder),
    keepPage: options.keepPage,
    headers: readFlag('--user-agent', options.userAgent, (text): Header[] => [
      ['User-Agent', readUserAgent(text)],
    ]),
    trust: readFlag('--trust', options.trust, (text) => [readFingerprint(text)]),
    continueFrom: readFlag('--continue', options.continue, readExistingPath),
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
    .option('--user <user:password>', 'sign in with this login')
    .option('--user-agent <text>', 'send this user agent; "browser" stands for that of Chrome')
    .option('--trust <fingerprint>', 'accept this certificate (sha256=HEX) or SSH host key (SHA256:…)')
    .option('--continue <file>', 'take over what a browser, wget or curl left unfinished')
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
