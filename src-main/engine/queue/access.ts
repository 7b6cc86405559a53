// Gathers what a protocol needs to reach a download's server: its links and secrets, and the user's settings.
import type { Environment } from '../../../src-shared/contract/request.ts';
import type { Access, RequestBody } from '../protocols/protocol.ts';
import type { Entry } from '../store/entry.ts';
import type { Preferences } from '../store/preferences.ts';
import { mergeSecrets, withoutLogin, type Secrets, type Sources } from '../store/secrets.ts';
import { readProtocolOptions } from '../store/tables.ts';
import type { Storage } from './jobs.ts';

/** The Access for links that need not belong to a stored download. It has no POST body. */
export function accessTo(
  sources: Sources,
  preferences: Preferences,
  environment: Environment,
  addedLocally: boolean,
): Access {
  const mayUseLocalLogins = addedLocally || preferences.settings.remoteUsesLogins;
  return {
    urls: [sources.url, ...(sources.mirrors ?? [])],
    headers: sources.headers ?? [],
    login: sources.login ?? null,
    cookies: sources.cookies ?? [],
    get proxy() {
      return sources.proxy ?? preferences.proxyWithLogin();
    },
    environment,
    body: null,
    protocol: null,
    trust: sources.trust ?? [],
    clientCertificate: sources.clientCertificate ?? null,
    identityFile: sources.identityFile ?? null,
    mayUseLocalLogins,
    hostSettings(url) {
      const saved = preferences.hosts.find(url);
      return {
        ...saved,
        userAgent: saved.userAgent ?? preferences.settings.userAgent,
        login: mayUseLocalLogins ? saved.login : null,
      };
    },
  };
}

export function accessFor(storage: Storage, entry: Entry, environment: Environment): Access {
  const sources = mergeSecrets(entry, storage.store.vault.read<Secrets>(entry.secret));
  const access = accessTo(sources, storage.preferences, environment, entry.addedLocally);
  access.protocol = readProtocolOptions(storage.store.sql, entry.id);
  if (sources.body !== undefined) access.body = requestBody(storage, entry.id, sources.body);
  return access;
}

function requestBody({ store, repository }: Storage, id: string, text: string): RequestBody {
  return {
    text,
    async claim() {
      const entry = repository.entry(id);
      if (entry.bodyState === 'sent') return false;
      repository.change(entry, { bodyState: 'sent', bodyRedirect: null });
      // If the body left before this is on the disk, a crash could make the next start send it again.
      await store.saved();
      return true;
    },
    get redirect() {
      return repository.entry(id).bodyRedirect;
    },
    async saveRedirect(url) {
      repository.change(repository.entry(id), { bodyRedirect: withoutLogin(url) });
      await store.saved();
    },
  };
}
