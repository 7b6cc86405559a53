import { Option, type Command } from 'commander';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import { invalid, labelErrors, readFolder, readWholeNumber } from '../input/values.ts';
import { repeated } from '../input/options.ts';
import { handleStopSignals } from '../interruption.ts';
import { print, printMessage } from '../output/streams.ts';

const MAX_PORT = 65_535;

interface ServeFlags {
  host: string;
  port?: string;
  token?: string;
  allowDir?: string[];
  allowHost?: string[];
  aria2?: true;
}

function readPort(text: string): number {
  const port = readWholeNumber(text);
  if (!(port <= MAX_PORT)) throw invalid(`--port: Must be a whole number from 0 to ${MAX_PORT}`);
  return port;
}

async function serve({ token, allowDir = [], allowHost = [], aria2, ...flags }: ServeFlags): Promise<void> {
  // An unset shell variable gives an empty value, and with an empty host Node would listen on every address.
  if (!flags.host) throw invalid('--host: A host cannot be empty');
  if (token?.trim() === '') throw invalid('--token: A token cannot be empty');
  const host = flags.host.replace(/^\[(.*)\]$/, '$1');
  const port = flags.port === undefined ? undefined : readPort(flags.port);
  const allowedFolders = allowDir.map((folder) => labelErrors('--allow-dir', () => readFolder(folder)));
  const stopped = handleStopSignals();
  const [{ startServer }, { isLoopback }] = await Promise.all([
    import('../../server/server.ts'),
    import('../../server/guards.ts'),
  ]);

  await withEngine(async (engine) => {
    const server = await startServer({
      host,
      port: port ?? (await engine.call('getSettings', {})).port,
      token,
      allowedFolders,
      allowedHosts: allowHost,
      offers: { web: true, extension: true, aria2: aria2 === true },
    });
    try {
      await engine.call('runQueue', {});
      print([server.address]);
      printMessage([
        'Open this address in a browser, or paste it into the extension. Ctrl-C stops the server.',
        ...(aria2
          ? [`aria2's clients can use ${new URL('jsonrpc', server.address)}, with the token as their secret.`]
          : []),
        ...(isLoopback(host)
          ? []
          : ['Other machines can connect, unencrypted. Beyond your own network, put HTTPS in front.']),
      ]);
      // The event stream ends only when the connection to the engine is lost.
      const lost = engine.events.forEach(() => undefined).then(() => null);
      const exitCode = await Promise.race([stopped, lost]);
      if (exitCode === null) throw new Error('The connection to the engine was lost');
      process.exitCode = exitCode;
    } finally {
      await server.close();
    }
  });
}

export function registerServe(program: Command): void {
  program
    .command('serve')
    .description('run the queue without a desktop, with the same interface in a browser')
    .option('--host <address>', 'listen on this address; 0.0.0.0 is all of them', '127.0.0.1')
    .option('--port <number>', 'listen on this port; 0 takes a free one (default: the port setting)')
    .addOption(
      new Option('--token <text>', 'use this token, not the one kept in the data folder').env('WINCH_TOKEN'),
    )
    .option('--allow-dir <folder>', 'also let callers save in this folder; can be repeated', repeated)
    .option('--allow-host <name>', 'also answer to this public host name; can be repeated', repeated)
    .option('--aria2', "answer aria2's JSON-RPC at /jsonrpc")
    .addHelpText(
      'after',
      examples({
        'Serve this machine only': 'serve',
        'Serve your network from a NAS, with one more folder': 'serve --host 0.0.0.0 --allow-dir /srv/media',
        'Stand in for aria2': 'serve --aria2 --port 6800 --token SECRET',
      }),
    )
    .action(serve);
}
