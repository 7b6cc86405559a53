import path from 'node:path';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { isNameTaken } from '../files/folder-names.ts';
import { nameFromUrl } from '../files/names.ts';
import { partPathFor } from '../files/part-path.ts';
import { named } from '../queue/ledger.ts';
import type { Entry } from '../store/entry.ts';
import { readReceipt, reserveIds, writeReceipt } from '../store/records.ts';
import { entryInserter, writePieces } from '../store/tables.ts';
import type { Argument, Context } from './context.ts';
import { maySortByKind, resolveFolder, withFolders } from './destinations.ts';
import { findEarlier, isSpokenFor, planFor, type Plan } from './plan.ts';

type Options = Omit<Argument<'add'>, 'requests'>;

const startOf = (start: Options['start']): Partial<Entry> =>
  start === 'now' ? { lane: 'now', startAt: null } : { lane: 'queue' };

function newEntry(
  id: string,
  { asked }: Plan,
  given: Pick<Entry, 'position' | 'secret' | 'addedAt'>,
  { start }: Options,
): Entry {
  const name = asked.requestedName ?? nameFromUrl(asked.url);
  return {
    id,
    state: start === 'paused' ? 'paused' : 'waiting',
    lane: 'queue',
    removed: false,
    size: asked.expectedSize,
    received: 0,
    resumable: null,
    endedAt: null,
    savedFolder: null,
    partName: path.basename(partPathFor(asked.folder, name, id)),
    verified: null,
    failureCode: null,
    failureDetail: null,
    ...named(name),
    ...asked,
    ...given,
    ...startOf(start),
  };
}

function takeUp({ ledger }: Context, earlier: Entry, changes: Partial<Entry>, { start }: Options): void {
  const entry = ledger.change(earlier, { ...changes, ...startOf(start) });
  if (entry.state === 'waiting' && start === 'paused') ledger.move(entry, 'pause');
  if (entry.state !== 'waiting' && start !== 'paused') ledger.move(entry, 'resume');
}

async function checkExactNames(
  context: Context,
  plans: Plan[],
  earlier: (Entry | undefined)[],
): Promise<void> {
  for (const [index, { asked }] of plans.entries()) {
    if (!asked.exactName || asked.requestedName === null) continue;
    const entry = earlier[index];
    if (entry && isSpokenFor(context, entry)) continue;
    const folder = context.preferences.folderFor(asked, named(asked.requestedName).kind);
    if (!(await isNameTaken(folder, asked.requestedName))) continue;
    const file = JSON.stringify(path.join(folder, asked.requestedName));
    throw new CommandError('bad-destination', `${file} already exists`, `requests.${index}.name`);
  }
}

async function record(
  context: Context,
  plans: Plan[],
  earlierIds: (string | undefined)[],
  options: Options,
): Promise<string[]> {
  const { store, ledger, queue } = context;
  const current = (id: string | undefined): Entry | undefined =>
    (id === undefined ? [] : [ledger.entry(id)]).find(
      ({ state, removed }) => state !== 'cancelled' && !removed,
    );
  await checkExactNames(context, plans, earlierIds.map(current));
  // A paused transfer would go on with the old request's headers.
  for (const entry of earlierIds.map(current))
    if (entry && !isSpokenFor(context, entry)) await queue.runner.stop(entry.id, 'cancel');
  const references = await store.vault.keep(plans.map(({ secrets }) => secrets));
  const earlier = earlierIds.map(current);
  const ids: string[] = [];
  // One time for all, which is how a batch is known.
  const addedAt = Date.now();
  try {
    store.transact((sql) => {
      const nextId = reserveIds(sql, earlier.filter((entry) => !entry).length);
      const insert = entryInserter(sql);
      const last = Math.ceil(store.find.lastPosition());
      for (const [index, plan] of plans.entries()) {
        const id = earlier[index]?.id ?? nextId();
        const given = { position: last + index + 1, secret: references[index] ?? null, addedAt };
        if (!earlier[index]) insert(newEntry(id, plan, given, options));
        if (plan.pieces) writePieces(sql, id, plan.pieces);
        ids.push(id);
      }
      if (options.key !== undefined) writeReceipt(sql, options.key, ids);
    });
  } catch (error) {
    store.vault.release(new Set(references.filter((reference) => reference !== null)));
    throw error;
  }
  for (const [index, entry] of earlier.entries()) {
    const secret = references[index] ?? null;
    if (entry && isSpokenFor(context, entry)) store.releaseSecret(secret);
    else if (entry) takeUp(context, entry, { ...plans[index]?.asked, secret }, options);
    if (entry) context.recovered.delete(entry.id);
  }
  ledger.tell({ listChanged: true });
  await store.saved();
  return ids;
}

export async function add(context: Context, { requests, ...options }: Argument<'add'>): Promise<string[]> {
  const receipt = options.key === undefined ? undefined : readReceipt(context.store.sql, options.key);
  if (receipt || requests.length === 0) return receipt ?? [];

  const maySort = await maySortByKind(context);
  const plans = requests.map((request) => planFor(request, resolveFolder(context, request.folder), maySort));
  const folders = new Map<string, string>();
  for (const [index, { asked }] of plans.entries())
    if (!folders.has(asked.folder)) folders.set(asked.folder, `requests.${index}.folder`);

  // A command that will download at once can load the downloader while it waits for the disk.
  if (options.reuse) context.queue.starter.load().catch(() => undefined);
  return withFolders(context, folders, () => {
    const earlier = options.reuse ? findEarlier(context, plans) : plans.map(() => undefined);
    const held = earlier.filter((id) => id !== undefined);
    return context.queue.holds.during(held, () => record(context, plans, earlier, options));
  });
}
