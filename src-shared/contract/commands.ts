// The engine's API: each command's argument schema, its result type, and the transports that may call it.
import * as v from 'valibot';
import type { Checksum, Details, Download, State } from './download.ts';
import type { Notice } from './events.ts';
import type { Choices } from './choices.ts';
import type { Failure } from './failure.ts';
import { limits } from './limits.ts';
import { querySchema, type Page, type Summary } from './query.ts';
import type { ParsedLinks } from './parsed-links.ts';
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
import { hostChangeSchema, settingsChangeSchema, type HostSettingsView, type Settings } from './settings.ts';

/**
 * The transport that a call arrived on: `window` is the desktop's renderer, `local` is a process of this user, and
 * `remote` is a network client with an access token.
 */
export type Transport = 'window' | 'local' | 'remote';

export interface Command<Schema extends v.GenericSchema = v.GenericSchema, Result = unknown> {
  argument: Schema;
  transports: readonly Transport[];
  /** Never set at run time. It only declares the type of the result. */
  result?: Result;
}

/**
 * Declares a command, as `takes(schema).returns<Result>()`. It takes two calls because TypeScript cannot infer one
 * type argument while being given another.
 */
export const takes = <Schema extends v.GenericSchema>(
  argument: Schema,
  transports: readonly Transport[] = ['window', 'local', 'remote'],
): { returns<Result>(): Command<Schema, Result> } => ({ returns: () => ({ argument, transports }) });

export const noArgument = v.object({});
export const oneId = v.object({ id: v.string() });
export const someIds = v.object({ ids: v.array(v.string()) });

const requests = v.pipe(
  v.array(requestSchema),
  v.maxLength(limits.links, `At most ${limits.links} links can be added at once`),
);

/** Options for downloads that a CLI command waits for. The speed limit is shared by all downloads of the call. */
const foreground = { limit: v.optional(rateSchema), environment: environmentSchema };

/** An idempotency key: a call that repeats the `key` of a recent call adds nothing, and gets the same ids. */
const idempotencyKey = { key: v.optional(v.pipe(v.string(), v.maxLength(64))) };

/**
 * Every command of the engine. A command on several ids skips the downloads that it does not apply to, and is
 * rejected only if an id is unknown or it applies to no download.
 */
export const commands = {
  /**
   * Parses pasted text, or a file's bytes in base64. `known` has the links that are already in the download list.
   */
  read: takes(
    v.object({
      content: v.union([v.object({ text: v.string() }), v.object({ base64: v.string() })]),
      glob: v.optional(v.boolean(), false),
    }),
  ).returns<ParsedLinks & { known: { url: string; id: string; state: State }[] }>(),
  /** Parses `sha256=HEX`, bare hex, or a SUMS file, from which the line for the file `name` is taken. */
  readChecksum: takes(v.object({ text: v.string(), name: v.optional(v.string()) })).returns<Checksum>(),

  /** Adds all of the downloads or none, and returns their ids in order. */
  add: takes(
    v.object({
      requests,
      start: v.optional(v.picklist(['queued', 'paused', 'now']), 'queued'),
      ...idempotencyKey,
    }),
  ).returns<string[]>(),
  /**
   * Runs downloads in the foreground, ignoring the queue's order and schedule, and returns their ids in order.
   * They pause when the session ends. An unfinished download with the same link, folder and name is resumed
   * instead of being added again.
   */
  get: takes(v.object({ requests, ...foreground }), ['local']).returns<string[]>(),
  /** Resumes the downloads of a `get` that was interrupted because the previous engine stopped. */
  carryOn: takes(v.object({ ...someIds.entries, ...foreground }), ['local']).returns<void>(),
  /** Starts the queue, which runs for as long as any session that called this is open. */
  runQueue: takes(noArgument, ['local']).returns<void>(),
  /** Reports that the machine woke up or came back online, so open connections may be dead. */
  networkChanged: takes(noArgument, ['local']).returns<void>(),

  /** Returns once the progress is on the disk. */
  pause: takes(someIds).returns<void>(),
  resume: takes(someIds).returns<void>(),
  startNow: takes(someIds).returns<void>(),
  /** Deletes the part file and keeps the entry. */
  cancel: takes(someIds).returns<void>(),
  /** Queues a stopped download again, with optional corrections. A new `url` needs exactly one id. */
  retry: takes(
    v.object({
      ...someIds.entries,
      url: v.optional(linkSchema),
      login: v.optional(loginSchema),
      folder: v.optional(pathSchema),
      keepPage: v.optional(v.boolean()),
      /**
       * Each header replaces the stored headers of the same name. The proxy cannot be changed, because a new proxy
       * would receive the download's credentials.
       */
      ...v.pick(requestSchema, ['name', 'checksum', 'headers', 'trust', 'continueFrom']).entries,
      /** Leave the download paused instead of queueing it. */
      paused: v.optional(v.boolean()),
    }),
  ).returns<void>(),
  /** Adds a new copy of each download, which starts from the first byte, and returns the new ids. */
  downloadAgain: takes(v.object({ ...someIds.entries, ...idempotencyKey })).returns<string[]>(),
  /** Removes downloads from the list and keeps finished files. `restore` can undo this until the engine stops. */
  remove: takes(someIds).returns<void>(),
  restore: takes(someIds).returns<void>(),
  /** Moves downloads in the queue to just before the download `before`, or to the end if that is null. */
  move: takes(v.object({ ...someIds.entries, before: v.nullable(v.string()) })).returns<void>(),
  change: takes(
    v.object({
      ...someIds.entries,
      limit: v.optional(v.nullable(rateSchema)),
      connections: v.optional(v.nullable(connectionsSchema)),
      startAt: v.optional(v.nullable(countSchema)),
    }),
  ).returns<void>(),
  pauseAll: takes(noArgument).returns<void>(),
  resumeAll: takes(noArgument).returns<void>(),
  retryAllFailed: takes(noArgument).returns<void>(),

  query: takes(querySchema).returns<Page>(),
  queryIds: takes(querySchema).returns<string[]>(),
  /** Returns the downloads in the order of `ids`. */
  lookUp: takes(someIds).returns<Download[]>(),
  summary: takes(noArgument).returns<Summary>(),
  details: takes(oneId).returns<Details>(),
  /** Includes one download's details in this session's events. Null turns that off. */
  watch: takes(v.object({ id: v.nullable(v.string()) })).returns<void>(),
  exportHistory: takes(
    v.object({ query: querySchema, format: v.picklist(['csv', 'json']) }),
  ).returns<string>(),
  /** Each notice is returned once. */
  takeNotices: takes(noArgument).returns<Notice[]>(),

  /** Returns the settings with the default `folder` filled in, and without any credentials in `proxy`. */
  getSettings: takes(noArgument).returns<Settings>(),
  /** A remote caller cannot change folders, the proxy, or the remote access settings. */
  setSettings: takes(settingsChangeSchema).returns<Settings>(),
  /** Every host for which something is remembered. */
  getHostSettings: takes(noArgument, ['window', 'local']).returns<HostSettingsView[]>(),
  setHostSettings: takes(hostChangeSchema, ['window', 'local']).returns<void>(),

  /**
   * Lists the files of the web page, directory index or FTP folder that the request leads to, and downloads none.
   * `select` has glob patterns, of which a file's path must match one.
   */
  explore: takes(
    v.object({
      request: requestSchema,
      recursive: v.optional(v.boolean(), false),
      select: v.optional(v.array(v.string())),
      environment: v.optional(environmentSchema),
    }),
  ).returns<Choices | { failure: Failure }>(),
} satisfies CommandMap;

export type CommandMap = Record<string, Command>;
export type Commands = typeof commands;
