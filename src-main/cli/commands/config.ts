import type { Command } from 'commander';
import { withEngine } from '../engine.ts';
import { examples } from '../help.ts';
import { print } from '../output/streams.ts';

/** Loaded on demand, so that other commands do not pay for the validation schemas at start-up. */
const loadSettingsParser = (): Promise<typeof import('../input/settings.ts')> =>
  import('../input/settings.ts');

async function get(name: string | undefined, { json }: { json?: true }): Promise<void> {
  const { readKey, showSetting } = await loadSettingsParser();
  const key = name === undefined ? undefined : readKey(name);
  const settings = await withEngine((engine) => engine.call('getSettings', {}));
  if (json) print([JSON.stringify(key ? settings[key] : settings)]);
  else if (key) print([showSetting(settings[key])]);
  else print(Object.entries(settings).map(([each, value]) => `${each} = ${showSetting(value)}`));
}

/** Changes a setting, or restores its default if `text` is missing. */
async function set(name: string, text?: string): Promise<void> {
  const { readChange } = await loadSettingsParser();
  const change = readChange(name, text);
  await withEngine((engine) => engine.call('setSettings', change));
}

export function registerConfig(program: Command): void {
  const help = {
    get: { 'See every setting': 'config get', 'See the default folder': 'config get folder' },
    set: { 'Limit all downloads together': 'config set limit 2M', 'Lift the limit': 'config set limit none' },
    reset: { 'Go back to the Downloads folder': 'config reset folder' },
  };
  const config = program
    .command('config')
    .description('read or change the settings, which the app shares')
    .addHelpText('after', examples({ ...help.get, ...help.set, ...help.reset }));
  config
    .command('get')
    .description('print one setting, or all')
    .argument('[key]')
    .option('--json', 'print it as JSON')
    .addHelpText('after', examples(help.get))
    .action(get);
  config
    .command('set')
    .description('change a setting; it applies at once')
    .argument('<key>')
    .argument('<value>')
    // A value of the `hours` setting may start with a dash, and must not be taken for an option.
    .allowUnknownOption()
    .addHelpText('after', examples(help.set))
    .action((name: string, text: string) => set(name, text));
  config
    .command('reset')
    .description('give a setting its default')
    .argument('<key>')
    .addHelpText('after', examples(help.reset))
    .action((name: string) => set(name));
}
