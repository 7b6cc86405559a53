// The `retry` command, which can also give a download a new URL, login, headers, name, folder or checksum.
import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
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
import { changeDownloads } from './bulk-change.ts';
import type { Argument, Context } from './context.ts';
import { enqueue, inForeground } from './control.ts';
import { badDestination, checkAllowed, resolveFolder, withFolders } from './destinations.ts';

type Amendment = Omit<Argument<'retry'>, 'ids'>;

/** Adds headers, replacing existing ones of the same name. */
function withHeaders(sources: Sources, headers: Sources['headers'] = []): Sources {
  const replaced = headers.map(([name]) => name.toLowerCase());
  const kept = sources.headers?.filter(([name]) => !replaced.includes(name.toLowerCase())) ?? [];
  return { ...sources, headers: [...kept, ...headers] };
}

function amendSources(before: Sources, { url, login, headers: newHeaders }: Amendment): Sources {
  const sources = withHeaders(url === undefined ? before : withLink(before, url), newHeaders);
  if (!login) return sources;
  // The rejected credentials, in the URL or in a header, must not be sent in place of the new login.
  const headers = sources.headers?.filter(([name]) => name.toLowerCase() !== 'authorization');
  return { ...sources, url: withoutLogin(sources.url), headers, login };
}

/** Changes a download's folder, and moves its partial file there. */
async function relocate({ store, repository }: Context, entry: Entry, folder: string): Promise<void> {
  const checkpoint = store.checkpoint(entry.id);
  const saveNewFolder = async (moved: boolean): Promise<void> => {
    const kept = moved ? checkpoint : null;
    store.setCheckpoint(entry.id, kept);
    repository.change(repository.entry(entry.id), {
      folder,
      sortByKind: false,
      received: kept ? entry.received : 0,
    });
    // A failure is ignored: on a full disk, saving may only succeed after the old partial file is deleted.
    await store.saved().catch(() => undefined);
  };
  // A partial file cannot be resumed without a checkpoint, so it is deleted instead of moved.
  const from = partPathOf(entry);
  const moving = checkpoint
    ? movePart(from, path.join(folder, entry.partName), saveNewFolder)
    : discardPart(from).then(() => saveNewFolder(false));
  await moving.catch((error: unknown) => Promise.reject(badDestination(error, 'folder')));
}

async function amend(context: Context, entries: Entry[], amendment: Amendment): Promise<void> {
  const { store, repository } = context;
  const { folder, keepPage, checksum } = amendment;
  const name = amendment.name && legalName(amendment.name);
  // The transfers have been stopped, so the downloads must not stay active even if a later step fails.
  for (const entry of entries) if (entry.state === 'active') repository.transition(entry, 'requeue');
  for (const entry of entries)
    if (folder !== undefined && folder !== entry.folder) await relocate(context, entry, folder);

  const amended = entries.map((entry) =>
    splitSecrets(amendSources(mergeSecrets(entry, store.vault.read<Secrets>(entry.secret)), amendment)),
  );
  const references = await store.vault.save(amended.map(({ secrets }) => secrets));
  for (const [index, { id }] of entries.entries()) {
    const entry = repository.entry(id);
    if (amendment.url !== undefined) repository.log(id, { what: 'link-replaced' });
    repository.transition(entry, 'amend', {
      url: amended[index]?.url ?? entry.url,
      secret: references[index] ?? null,
      keepPage: keepPage ?? entry.keepPage,
      lane: inForeground(entry) ? 'foreground' : 'queue',
      ...(name && { ...nameFields(name), requestedName: name }),
      ...(checksum && { checksum: { ...checksum, source: 'user' } }),
    });
    if (amendment.paused) repository.transition(repository.entry(id), 'pause', { lane: 'queue' });
  }
}

export async function retry(context: Context, { ids, ...amendment }: Argument<'retry'>): Promise<void> {
  const isPlainRetry = Object.values(amendment).every((value) => value === undefined);
  if (isPlainRetry) return enqueue(context, ids, 'retry', 'retried');
  if (amendment.url !== undefined && ids.length !== 1)
    throw new CommandError('invalid', 'A new link can be given to only one download at a time', 'url');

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
