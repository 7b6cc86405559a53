import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Settings } from '../../../src-shared/contract/settings.ts';
import { expandHome } from '../files/user-folders.ts';
import type { Context } from './context.ts';
import { withFolders } from './destinations.ts';

/** A setting that is added later is closed to remote callers until it is listed here. */
const OPEN_TO_REMOTE: readonly string[] = [
  'downloadsAtOnce',
  'connections',
  'limit',
  'hours',
  'lowerLimit',
  'retries',
  'connectSeconds',
  'silenceSeconds',
  'theme',
  'notifications',
] satisfies (keyof Settings)[];

function permitted({ allowedFolders, preferences }: Context, given: Partial<Settings>): Partial<Settings> {
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  if (allowedFolders === null) return Object.fromEntries(entries);
  const shown: Record<string, unknown> = preferences.shown;
  const closed = entries.find(([key, value]) => !OPEN_TO_REMOTE.includes(key) && value !== shown[key])?.[0];
  if (closed) throw new CommandError('not-allowed', `A remote caller cannot change ${closed}`, closed);
  return Object.fromEntries(entries.filter(([key]) => OPEN_TO_REMOTE.includes(key)));
}

export async function setSettings(context: Context, given: Partial<Settings>): Promise<Settings> {
  const { store, repository, queue, preferences } = context;
  const changes = permitted(context, given);
  if (changes.folder) {
    const folder = expandHome(changes.folder);
    if (!path.isAbsolute(folder))
      throw new CommandError('invalid', 'The default folder must be a full path', 'folder');
    changes.folder = path.resolve(folder);
  }
  const before = preferences.settings;
  await withFolders(context, changes.folder ? [[changes.folder, 'folder']] : [], () =>
    preferences.change(changes),
  );

  if ('proxy' in changes) queue.runner.dropPaused();
  if (preferences.settings.downloadsAtOnce < before.downloadsAtOnce) queue.shrink();
  // Unfinished downloads may now be bound for other folders.
  repository.broadcast({
    settingsChanged: true,
    listChanged: Object.keys(changes).some((key) => /Folder$|^sortByKind$/.test(key)),
  });
  queue.update();
  await store.saved();
  return preferences.shown;
}
