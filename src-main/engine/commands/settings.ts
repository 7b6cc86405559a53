import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { HostChange, Settings } from '../../../src-shared/contract/settings.ts';
import { expandHome } from '../files/user-folders.ts';
import type { Context } from './context.ts';
import { withFolders } from './destinations.ts';

/** The settings that a remote caller may change. It is an allowlist, so that a new setting is protected by default. */
const REMOTE_SETTINGS: readonly string[] = [
  'downloadsAtOnce',
  'automaticAtOnce',
  'connections',
  'limit',
  'hours',
  'lowerLimit',
  'retries',
  'connectSeconds',
  'silenceSeconds',
  'seedRatio',
  'seedMinutes',
  'uploadLimit',
  'torrentNotice',
  'findChecksums',
  'remoteTime',
  'skipExisting',
  'previewLinks',
  'compactRows',
  'theme',
  'language',
  'notifications',
] satisfies (keyof Settings)[];

/** Throws if a remote caller changes a protected setting. Sending back its current value is allowed, and ignored. */
function permittedChanges(
  { allowedFolders, preferences }: Context,
  requested: Partial<Settings>,
): Partial<Settings> {
  const entries = Object.entries(requested).filter(([, value]) => value !== undefined);
  if (allowedFolders === null) return Object.fromEntries(entries);
  const shown: Record<string, unknown> = preferences.shown;
  for (const [key, value] of entries) {
    if (!REMOTE_SETTINGS.includes(key) && value !== shown[key])
      throw new CommandError('not-allowed', `A remote caller cannot change ${key}`, key);
  }
  return Object.fromEntries(entries.filter(([key]) => REMOTE_SETTINGS.includes(key)));
}

export async function setSettings(context: Context, requested: Partial<Settings>): Promise<Settings> {
  const { store, repository, queue, preferences } = context;
  const changes = permittedChanges(context, requested);
  if (changes.folder) {
    const folder = expandHome(changes.folder);
    if (!path.isAbsolute(folder))
      throw new CommandError('invalid', 'The default folder must be a full path', 'folder');
    changes.folder = path.resolve(folder);
  }
  if (changes.onDownloadComplete) {
    changes.onDownloadComplete = expandHome(changes.onDownloadComplete);
  }
  const before = preferences.settings;
  const proxyBefore = preferences.proxyWithLogin();
  await withFolders(context, changes.folder ? [[changes.folder, 'folder']] : [], () =>
    preferences.change(changes),
  );

  if (preferences.proxyWithLogin() !== proxyBefore || preferences.settings.portMapping !== before.portMapping)
    queue.reconnect();
  const becameLimit = before.automaticAtOnce && !preferences.settings.automaticAtOnce;
  if (becameLimit || preferences.settings.downloadsAtOnce < before.downloadsAtOnce) queue.shrink();
  // A change of folder settings can change the destination that the list shows for unfinished downloads.
  repository.broadcast({
    settingsChanged: true,
    listChanged: Object.keys(changes).some((key) => /Folder$|^sortByKind$/.test(key)),
  });
  queue.update();
  await store.saved();
  return preferences.shown;
}

export async function setHostSettings({ preferences, store }: Context, change: HostChange): Promise<void> {
  await preferences.hosts.change(change);
  await store.saved();
}
