import type { Login } from '../../../src-shared/contract/request.ts';
import type { HostChange, HostSettingsView } from '../../../src-shared/contract/settings.ts';
import { hostAndPort } from '../../../src-shared/host-and-port.ts';
import { HOSTS, HOSTS_SECRET, readSettings, writeSettings } from './records.ts';
import type { Store } from './store.ts';

/** In lower case and Punycode, as a URL spells it. A port is kept even where it is some scheme's default. */
function normalHost(host: string): string {
  const port = /:\d+$/.exec(host)?.[0] ?? '';
  return new URL(`http://${host}`).hostname + port;
}

/** The settings that the user has saved for single hosts. Their logins are in the vault, and the rest in the database. */
export class HostPreferences {
  readonly #store: Store;
  #hosts: Map<string, HostSettingsView>;
  /** The vault's reference to a list of `[host, login]` pairs. */
  #loginsSecret: string | null;
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(store: Store) {
    const { [HOSTS]: hosts, [HOSTS_SECRET]: secret } = readSettings(store.sql);
    const stored = Array.isArray(hosts) ? (hosts as HostSettingsView[]) : [];
    this.#store = store;
    this.#hosts = new Map(stored.map((settings) => [settings.host, settings]));
    this.#loginsSecret = typeof secret === 'string' ? secret : null;
  }

  get all(): HostSettingsView[] {
    return [...this.#hosts.values()];
  }

  /** What is saved for the URL's host and port, with what is saved for the host alone filling the gaps. */
  find(url: URL): Omit<HostSettingsView, 'host' | 'user'> & { login: Login | null } {
    const onPort = this.#hosts.get(hostAndPort(url));
    const onAnyPort = this.#hosts.get(url.hostname.toLowerCase());
    const withLogin = [onPort, onAnyPort].find((settings) => settings && settings.user !== null);
    return {
      connections: onPort?.connections ?? onAnyPort?.connections ?? null,
      userAgent: onPort?.userAgent ?? onAnyPort?.userAgent ?? null,
      trust: onPort?.trust ?? onAnyPort?.trust ?? null,
      login: withLogin ? (this.#logins().get(withLogin.host) ?? null) : null,
    };
  }

  /** Changes run one after another, since each rewrites all of the logins. */
  change(change: HostChange): Promise<void> {
    const changing = this.#lastChange.then(() => this.#apply(change));
    this.#lastChange = changing.catch(() => undefined);
    return changing;
  }

  #logins(): Map<string, Login> {
    return new Map(this.#store.vault.read<[string, Login][]>(this.#loginsSecret));
  }

  async #apply({ connections, userAgent, trust, login, ...change }: HostChange): Promise<void> {
    const host = normalHost(change.host);
    const logins = this.#logins();
    if (login === null) logins.delete(host);
    else if (login) logins.set(host, login);

    const before = this.#hosts.get(host);
    const after = {
      connections: connections === undefined ? (before?.connections ?? null) : connections,
      userAgent: userAgent === undefined ? (before?.userAgent ?? null) : userAgent,
      user: logins.get(host)?.user ?? null,
      trust: trust === undefined ? (before?.trust ?? null) : trust,
    };
    const hosts = new Map(this.#hosts);
    if (Object.values(after).every((value) => value === null)) hosts.delete(host);
    else hosts.set(host, { host, ...after });

    const [secret = null] = await this.#store.vault.save([logins.size > 0 ? [...logins] : null]);
    this.#store.transact((sql) =>
      writeSettings(sql, { [HOSTS]: [...hosts.values()], [HOSTS_SECRET]: secret }),
    );
    this.#store.releaseSecret(this.#loginsSecret);
    this.#loginsSecret = secret;
    this.#hosts = hosts;
  }
}
