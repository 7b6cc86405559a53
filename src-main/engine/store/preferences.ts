import path from 'node:path';
import * as v from 'valibot';
import type { Kind } from '../../../src-shared/contract/download.ts';
import {
  defaultSettings,
  settingsChangeSchema,
  type Settings,
} from '../../../src-shared/contract/settings.ts';
import { downloadsFolder, expandHome } from '../files/user-folders.ts';
import { withoutLogin } from './secrets.ts';
import type { Entry } from './entry.ts';
import { HostPreferences } from './host-preferences.ts';
import { PROXY_SECRET, readSettings, writeSettings } from './records.ts';
import type { Store } from './store.ts';

const kindFolder = (settings: Settings, base: string, kind: Kind): string =>
  settings.sortByKind && kind !== 'other' ? path.resolve(base, expandHome(settings[`${kind}Folder`])) : base;

/** The current settings: the stored values over the defaults. A stored value that is not valid is ignored. */
export class Preferences {
  readonly hosts: HostPreferences;
  readonly #store: Store;
  #settings: Settings;
  /** The vault's reference to the proxy URL with its login. */
  #proxySecret: string | null;
  #downloadsFolder: string | undefined;

  constructor(store: Store) {
    const { [PROXY_SECRET]: proxySecret, ...stored } = readSettings(store.sql);
    const valid = Object.entries(stored).filter(([key, value]) =>
      v.is(settingsChangeSchema, { [key]: value }),
    );
    this.#store = store;
    this.hosts = new HostPreferences(store);
    // Format 1 has no `automaticAtOnce`. There, a stored `downloadsAtOnce` is one that the user set.
    const automaticAtOnce = !('downloadsAtOnce' in stored);
    this.#settings = { ...defaultSettings, automaticAtOnce, ...Object.fromEntries(valid) };
    this.#proxySecret = typeof proxySecret === 'string' ? proxySecret : null;
  }

  /** The `proxy` here has no login: see `proxyWithLogin`. */
  get settings(): Readonly<Settings> {
    return this.#settings;
  }

  /** The default download folder. */
  get folder(): string {
    if (this.#settings.folder !== null) return this.#settings.folder;
    this.#downloadsFolder ??= downloadsFolder();
    return this.#downloadsFolder;
  }

  /** The settings as clients see them, with the default folder filled in. */
  get shown(): Settings {
    return { ...this.#settings, folder: this.folder };
  }

  proxyWithLogin(): string | null {
    return this.#store.vault.read<string>(this.#proxySecret) ?? this.#settings.proxy;
  }

  /** Where a finished file of this kind belongs: in the download's folder, or in the folder for its kind. */
  folderFor({ folder, sortByKind }: Pick<Entry, 'folder' | 'sortByKind'>, kind: Kind): string {
    return sortByKind ? kindFolder(this.#settings, folder, kind) : folder;
  }

  /** Stores changed settings. A login in the proxy URL goes to the vault instead of the database. */
  async change(given: Partial<Settings>): Promise<void> {
    const changes = { ...given };
    if (changes.downloadsAtOnce !== undefined) changes.automaticAtOnce ??= false;
    const link = changes.proxy ? new URL(changes.proxy) : null;
    const secret = link?.username || link?.password ? link.href : null;
    if (secret) changes.proxy = withoutLogin(secret).replace(/\/$/, '');
    const [reference = null] = await this.#store.vault.save([secret]);
    const proxySecret = 'proxy' in changes ? reference : this.#proxySecret;
    this.#store.transact((sql) => writeSettings(sql, { ...changes, [PROXY_SECRET]: proxySecret }));
    this.#store.releaseSecret(this.#proxySecret);
    this.#proxySecret = proxySecret;
    this.#settings = { ...this.#settings, ...changes };
  }
}
