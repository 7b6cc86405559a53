import type { Command } from 'commander';
import type { HostChange, HostSettingsView } from '../../../src-shared/contract/settings.ts';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import {
  invalid,
  readFingerprint,
  readFlag,
  readLogin,
  readUserAgent,
  readWholeNumber,
} from '../input/values.ts';
import { printArray } from '../output/json.ts';
import { print, printMessage } from '../output/streams.ts';

interface HostOptions {
  connections?: string;
  userAgent?: string;
  user?: string;
  trust?: string;
}

function describeHost({ host, ...settings }: HostSettingsView): string {
  const saved = Object.entries(settings).filter(([, value]) => value !== null);
  return `${host}: ${saved.map(([key, value]) => `${key} = ${value}`).join(', ')}`;
}

async function list({ json }: { json?: true }): Promise<void> {
  const hosts = await withEngine((engine) => engine.call('getHostSettings', {}));
  if (json) printArray(hosts);
  else if (hosts.length > 0) print(hosts.map(describeHost));
  else printMessage(['Nothing is saved for any host. See "winch host set --help".']);
}

function save(change: HostChange): Promise<void> {
  return withEngine((engine) => engine.call('setHostSettings', change));
}

async function set(host: string, options: HostOptions): Promise<void> {
  if (Object.keys(options).length === 0)
    throw invalid('Give at least one of --connections, --user-agent, --user and --trust');
  const readUnlessNone = <T>(
    flag: string,
    text: string | undefined,
    read: (text: string) => T,
  ): T | null | undefined => (text === 'none' ? null : readFlag(flag, text, read));
  await save({
    host,
    connections: readUnlessNone('--connections', options.connections, readWholeNumber),
    userAgent: readUnlessNone('--user-agent', options.userAgent, readUserAgent),
    login: readUnlessNone('--user', options.user, readLogin),
    trust: readUnlessNone('--trust', options.trust, readFingerprint),
  });
}

export function registerHost(program: Command): void {
  const help = {
    list: { 'See what is saved': 'host list' },
    set: {
      'Use two connections at most, and look like a browser':
        'host set example.com --connections 2 --user-agent browser',
      'Lift that limit': 'host set example.com --connections none',
    },
    forget: { 'Forget all of it': 'host forget example.com' },
  };
  const host = program
    .command('host')
    .description('read or change what is remembered for single hosts')
    .addHelpText('after', examples({ ...help.list, ...help.set, ...help.forget }));
  host
    .command('list')
    .description('print what is saved for each host, without passwords')
    .option('--json', 'print it as JSON')
    .addHelpText('after', examples(help.list))
    .action(list);
  host
    .command('set')
    .description('save settings for one host; "none" clears one')
    .argument('<host>', 'a name or an address, perhaps with a port')
    .option('--connections <count>', 'the most connections to it, over all downloads')
    .option('--user-agent <text>', 'send it this user agent; "browser" stands for that of Chrome')
    .option('--user <user:password>', 'sign in with this login when it asks')
    .option('--trust <fingerprint>', 'accept this certificate or SSH host key from it')
    .addHelpText('after', examples(help.set))
    .action(set);
  host
    .command('forget')
    .description('delete all that is saved for one host')
    .argument('<host>')
    .addHelpText('after', examples(help.forget))
    .action((name: string) =>
      save({ host: name, connections: null, userAgent: null, login: null, trust: null }),
    );
}
