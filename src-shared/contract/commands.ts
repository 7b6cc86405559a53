import * as v from 'valibot';
import type { Checksum, Details, Download, State } from './download.ts';
import type { Notice } from './events.ts';
import { limits } from './limits.ts';
import { querySchema, type Page, type Summary } from './query.ts';
import type { Reading } from './reading.ts';
import {
  connectionsSchema,
  countSchema,
  environmentSchema,
  linkSchema,
  loginSchema,
  pathSchema,
  rateSchema,
  requestSchema,
} from './request.ts';
import { settingsChangeSchema, type Settings } from './settings.ts';

/** `window` is the desktop's renderer, `local` a process of this user, and `remote` whoever holds a token. */
export type Carrier = 'window' | 'local' | 'remote';

export interface Command<Schema extends v.GenericSchema = v.GenericSchema, Result = unknown> {
  argument: Schema;
  carriers: readonly Carrier[];
  /** Never set: it only carries the type. */
  result?: Result;
}

export const takes = <Schema extends v.GenericSchema>(
  argument: Schema,
  carriers: readonly Carrier[] = ['window', 'local', 'remote'],
): { returns<Result>(): Command<Schema, Result> } => ({ returns: () => ({ argument, carriers }) });

export const nothing = v.object({});
export const oneId = v.object({ id: v.string() });
export const someIds = v.object({ ids: v.array(v.string()) });

const requests = v.pipe(
  v.array(requestSchema),
  v.maxLength(limits.links, `At most ${limits.links} links can be added at once`),
);

/** The limit is for all of the call's downloads together. */
const foreground = { limit: v.optional(rateSchema), environment: environmentSchema };

/** A call that repeats the `key` of a recent one adds nothing, and gets the same ids. */
const onceKey = { key: v.optional(v.pipe(v.string(), v.maxLength(64))) };

/**
 * Everything that the engine can be asked. A command on several ids skips those that it does not apply to, and is
 * refused only if an id is unknown or it applies to none.
 */
export const commands = {
  /** Reads a paste, or a file's bytes in base64, and says which of its links are in the list already. */
  read: takes(
    v.object({
      content: v.union([v.object({ text: v.string() }), v.object({ base64: v.string() })]),
      glob: v.optional(v.boolean(), false),
    }),
  ).returns<Reading & { known: { url: string; id: string; state: State }[] }>(),
  /** Reads `sha256=HEX`, bare hex, or lines of a SUMS file, of which the one for `name` is taken. */
  readChecksum: takes(v.object({ text: v.string(), name: v.optional(v.string()) })).returns<Checksum>(),

  /** Adds all or none, and returns their ids in order. */
  add: takes(
    v.object({ requests, start: v.optional(v.picklist(['queued', 'paused', 'now']), 'queued'), ...onceKey }),
  ).returns<string[]>(),
  /**
   * Runs these whatever the queue's order and hours, and returns their ids in order. They pause when the session ends.
   * It takes up an unfinished download with the same link, folder and name, where there is one.
   */
  get: takes(v.object({ requests, ...foreground }), ['local']).returns<string[]>(),
  /** Goes on with the downloads of a `get` that an engine left unfinished when it stopped. */
  carryOn: takes(v.object({ ...someIds.entries, ...foreground }), ['local']).returns<void>(),
  /** The queue runs while a session that asked for it is open. */
  runQueue: takes(nothing, ['local']).returns<void>(),
  /** The machine woke up or came back online, so open connections are suspect. */
  networkChanged: takes(nothing, ['local']).returns<void>(),

  /** Returns once the progress is on the disk. */
  pause: takes(someIds).returns<void>(),
  resume: takes(someIds).returns<void>(),
  startNow: takes(someIds).returns<void>(),
  /** Deletes the part file and keeps the entry. */
  cancel: takes(someIds).returns<void>(),
  /** Queues a stopped download again, with whatever mends it. A new `url` needs exactly one id. */
  retry: takes(
    v.object({
      ...someIds.entries,
      url: v.optional(linkSchema),
      login: v.optional(loginSchema),
      folder: v.optional(pathSchema),
      keepPage: v.optional(v.boolean()),
      /** Each header replaces those of its name. A proxy cannot be given: it would be shown the download's secrets. */
      ...v.pick(requestSchema, ['name', 'checksum', 'headers']).entries,
      /** Leave it paused instead of queueing it. */
      paused: v.optional(v.boolean()),
    }),
  ).returns<void>(),
  /** Adds each as a new download, from the start, and returns the new ids. */
  downloadAgain: takes(v.object({ ...someIds.entries, ...onceKey })).returns<string[]>(),
  /** Takes them off the list and leaves finished files. `restore` undoes it until the engine stops. */
  remove: takes(someIds).returns<void>(),
  restore: takes(someIds).returns<void>(),
  /** Moves them in the queue, to stand before another download or last. */
  move: takes(v.object({ ...someIds.entries, before: v.nullable(v.string()) })).returns<void>(),
  change: takes(
    v.object({
      ...someIds.entries,
      limit: v.optional(v.nullable(rateSchema)),
      connections: v.optional(v.nullable(connectionsSchema)),
      startAt: v.optional(v.nullable(countSchema)),
    }),
  ).returns<void>(),
  pauseAll: takes(nothing).returns<void>(),
  resumeAll: takes(nothing).returns<void>(),
  retryAllFailed: takes(nothing).returns<void>(),

  query: takes(querySchema).returns<Page>(),
  queryIds: takes(querySchema).returns<string[]>(),
  /** In the order asked. */
  lookUp: takes(someIds).returns<Download[]>(),
  summary: takes(nothing).returns<Summary>(),
  details: takes(oneId).returns<Details>(),
  /** Makes this session's events carry one download's details, or none. */
  watch: takes(v.object({ id: v.nullable(v.string()) })).returns<void>(),
  exportHistory: takes(
    v.object({ query: querySchema, format: v.picklist(['csv', 'json']) }),
  ).returns<string>(),
  /** Each notice is returned once. */
  takeNotices: takes(nothing).returns<Notice[]>(),

  /** With `folder` filled in, and any login left out of `proxy`. */
  getSettings: takes(nothing).returns<Settings>(),
  /** A remote caller cannot change folders, the proxy, or how Winch is reached. */
  setSettings: takes(settingsChangeSchema).returns<Settings>(),
} satisfies CommandMap;

export type CommandMap = Record<string, Command>;
export type Commands = typeof commands;
