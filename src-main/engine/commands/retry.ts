// The `retry` command, which can also give a download new links, credentials, a name, a folder, a checksum or a
// file to continue from.
import path from 'node:path';
import { unescape } from 'node:querystring';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Login } from '../../../src-shared/contract/request.ts';
import { locateLeftover } from '../files/leftover.ts';
import { legalName } from '../files/names.ts';
import { discardPart, movePart } from '../files/part-path.ts';
import { partPathOf } from '../queue/jobs.ts';
import { nameFields } from '../queue/download-repository.ts';
import { canTransition } from '../queue/transitions.ts';
import {
  mergeSecrets,
  splitSecrets,
  withLink,
  withoutLogin,
  type Secrets,
  type Sources,
} from '../store/secrets.ts';
import type { Entry } from '../store/entry.ts';
import { readProtocolOptions, writeProtocolOptions } from '../store/tables.ts';
import { changeDownloads } from './bulk-change.ts';
import type { Argument, Context } from './context.ts';
import { enqueue, inForeground } from './control.ts';
import {
  badDestination,
  checkAllowed,
  destinationAt,
  resolveFolder,
  withFolders,
  type Destination,
} from './destinations.ts';

type Amendment = Omit<Argument<'retry'>, 'ids'>;

/** Adds headers, replacing existing ones of the same name. */
function withHeaders(sources: Sources, headers: Sources['headers'] = []): Sources {
  const replaced = headers.map(([name]) => name.toLowerCase());
  const kept = sources.headers?.filter(([name]) => !replaced.includes(name.toLowerCase())) ?? [];
  return { ...sources, headers: [...kept, ...headers] };
}

/** Replaces the link and the mirrors. A link that was among them before keeps the login that it had. */
function withLinks(before: Sources, { url, mirrors }: Amendment): Sources {
  const known = [before.url, ...(before.mirrors ?? [])];
  const withKnownLogin = (link: string): string => known.find((each) => withoutLogin(each) === link) ?? link;
  const sources = url === undefined ? before : withLink(before, withKnownLogin(url));
  return mirrors ? { ...sources, mirrors: mirrors.map(withKnownLogin) } : sources;
}

function withLogin(sources: Sources, { user, password }: Login): Sources {
  // The window cannot see the stored user name, so it sends a passphrase with an empty one.
  const storedUser = sources.login?.user ?? unescape(new URL(sources.url).username);
  // The rejected credentials, in the URL or in a header, must not be sent in place of the new login.
  const headers = sources.headers?.filter(([name]) => name.toLowerCase() !== 'authorization');
  return {
    ...sources,
    url: withoutLogin(sources.url),
    headers,
    login: { user: user || storedUser, password },
  };
}

function amendSources(before: Sources, amendment: Amendment): Sources {
  const { login, headers, trust = [] } = amendment;
  const sources = withHeaders(withLinks(before, amendment), headers);
  sources.trust = [...new Set([...(before.trust ?? []), ...trust])];
  return login ? withLogin(sources, login) : sources;
}

/** Changes a download's folder, and moves its partial file there. */
async function relocate(
  { store, repository }: Context,
  entry: Entry,
  destination: Destination,
): Promise<void> {
  const checkpoint = store.checkpoint(entry.id);
  const saveNewFolder = async (isThere: boolean): Promise<void> => {
    const kept = isThere ? checkpoint : null;
    store.setCheckpoint(entry.id, kept);
    repository.change(repository.entry(entry.id), {
      ...destination,
      sortByKind: false,
      received: kept ? entry.received : 0,
    });
    // A failure is ignored: on a full disk, saving may only succeed after the old partial file is deleted.
    await store.saved().catch(() => undefined);
  };
  // A partial file cannot be resumed without a checkpoint, so it is deleted instead of moved.
  const from = partPathOf(entry);
  const moving = checkpoint
    ? movePart(from, path.join(destination.folder, entry.partName), saveNewFolder)
    : discardPart(from).then(() => saveNewFolder(false));
  await moving.catch((error: unknown) => Promise.reject(badDestination(error, 'folder')));
}

function allowGapsIn({ store }: Context, entries: Entry[], allowGaps: boolean): void {
  store.transact((sql) => {
    for (const { id } of entries) {
      const options = readProtocolOptions(sql, id);
      if (options?.name === 'video') writeProtocolOptions(sql, id, { ...options, allowGaps });
    }
  });
}

async function amend(context: Context, entries: Entry[], amendment: Amendment): Promise<void> {
  const { store, repository } = context;
  const { folder, keepPage, checksum, continueFrom } = amendment;
  const name = amendment.name && legalName(amendment.name);
  // The transfers have been stopped, so the downloads must not stay active even if a later step fails.
  for (const entry of entries) if (entry.state === 'active') repository.transition(entry, 'requeue');
  if (folder !== undefined) {
    const destination = await destinationAt(folder);
    for (const { id } of entries) {
      const entry = repository.entry(id);
      // To choose the same path again is the user's word that whatever folder is there now may be used.
      if (folder === entry.folder) repository.change(entry, destination);
      else await relocate(context, entry, destination);
    }
  }

  if (amendment.allowGaps !== undefined) allowGapsIn(context, entries, amendment.allowGaps);

  const amended = entries.map((entry) =>
    splitSecrets(amendSources(mergeSecrets(entry, store.vault.read<Secrets>(entry.secret)), amendment)),
  );
  const references = await store.vault.save(amended.map(({ secrets }) => secrets));
  for (const [index, { id }] of entries.entries()) {
    const entry = repository.entry(id);
    if (amendment.url !== undefined) repository.log(id, { what: 'link-replaced' });
    repository.transition(entry, 'amend', {
      url: amended[index]?.url ?? entry.url,
      mirrors: amended[index]?.mirrors ?? entry.mirrors,
      secret: references[index] ?? null,
      keepPage: keepPage ?? entry.keepPage,
      lane: inForeground(entry) ? 'foreground' : 'queue',
      ...(amendment.url !== undefined && { bodyState: null, bodyRedirect: null }),
      ...(continueFrom !== undefined && { continueFrom }),
      ...(name && { ...nameFields(name), requestedName: name }),
      ...(checksum && { checksum: { ...checksum, source: 'user' } }),
    });
    if (amendment.paused) repository.transition(repository.entry(id), 'pause', { lane: 'queue' });
  }
}

async function checkContinueFrom({ allowedFolders }: Context, file: string, ids: string[]): Promise<void> {
  const field = 'continueFrom';
  if (allowedFolders !== null)
    throw new CommandError('not-allowed', `A remote caller cannot set ${field}`, field);
  if (ids.length !== 1) throw new CommandError('invalid', 'A file can continue only one download', field);
  if (await locateLeftover(file).catch(() => undefined)) return;
  throw new CommandError('invalid', `There is no unfinished file at ${JSON.stringify(file)}`, field);
}

export async function retry(context: Context, { ids, ...amendment }: Argument<'retry'>): Promise<void> {
  const isPlainRetry = Object.values(amendment).every((value) => value === undefined);
  if (isPlainRetry) return enqueue(context, ids, 'retry', 'retried');
  if ((amendment.url !== undefined || amendment.mirrors !== undefined) && ids.length !== 1)
    throw new CommandError('invalid', 'A new link can be given to only one download at a time', 'url');
  if (amendment.continueFrom !== undefined) await checkContinueFrom(context, amendment.continueFrom, ids);

  const folder = amendment.folder === undefined ? undefined : resolveFolder(context, amendment.folder);
  if (folder === undefined) {
    const entries = ids.map((id) => context.repository.listedEntry(id));
    for (const currentFolder of new Set(entries.map((entry) => entry.folder)))
      await checkAllowed(context, currentFolder, 'ids');
  }
  return withFolders(context, folder === undefined ? [] : [[folder, 'folder']], () =>
    changeDownloads(context, ids, {
      applies: ({ state }) => canTransition(state, 'amend'),
      verb: 'retried',
      stop: 'cancel',
      apply: (entries) => amend(context, entries, { ...amendment, folder }),
    }),
  );
}
