// The engine's API: each command's argument schema, its result type, and the transports that may call it.
import * as v from 'valibot';
import type { Details, Download, Hash, State } from './download.ts';
import type { Notice } from './events.ts';
import type { Choices, FilmChoices, TorrentChoices } from './choices.ts';
import type { Failure } from './failure.ts';
import { rowsQuerySchema, type FailureGroup, type RowsPage } from './history.ts';
import { limits } from './limits.ts';
import { querySchema, type Page, type Summary } from './query.ts';
import type { ParsedLinks } from './parsed-links.ts';
import type { Preview } from './preview.ts';
import {
  checksumSchema,
  connectionsSchema,
  countSchema,
  environmentSchema,
  linkSchema,
  loginSchema,
  pathSchema,
  rateSchema,
  requestSchema,
  retriesSchema,
  secondsSchema,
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
 * Several downloads that are added together form a batch. `batch` is its name, which is otherwise taken from the
 * links. False keeps the downloads apart.
 */
const batchName = { batch: v.optional(v.union([v.pipe(v.string(), v.maxLength(1000)), v.literal(false)])) };

/** Leaves running the downloads that would have to start again after a pause. */
const onlyResumable = { onlyResumable: v.optional(v.boolean()) };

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
  readChecksum: takes(v.object({ text: v.string(), name: v.optional(v.string()) })).returns<Hash>(),

  /**
   * Sends the request, reports what the server says, and holds the response without writing anything. An `add` of this
   * one link by this session continues from that response, even while this call is pending. Its folder, name,
   * checksum and limits may differ. A session holds one response: asking again for the same link sends nothing new,
   * and another link replaces it. Returns null if it was replaced or ended first, or for a POST or a video.
   */
  preview: takes(v.object({ request: requestSchema })).returns<Preview | { failure: Failure } | null>(),
  /** Drops the response that `preview` holds, if any. Closing the session does so too. */
  endPreview: takes(noArgument).returns<void>(),

  /** Adds all of the downloads or none, and returns their ids in order. */
  add: takes(
    v.object({
      requests,
      start: v.optional(v.picklist(['queued', 'paused', 'now']), 'queued'),
      ...batchName,
      ...idempotencyKey,
    }),
  ).returns<string[]>(),
  /**
   * Runs downloads in the foreground, ignoring the queue's order and schedule, and returns their ids in order.
   * They pause when the session ends. An unfinished download with the same link, folder and name is resumed
   * instead of being added again.
   */
  get: takes(v.object({ requests, ...batchName, ...foreground }), ['local']).returns<string[]>(),
  /** Resumes the downloads of a `get` that was interrupted because the previous engine stopped. */
  carryOn: takes(v.object({ ...someIds.entries, ...foreground }), ['local']).returns<void>(),
  /** Starts the queue, which runs for as long as any session that called this is open. */
  runQueue: takes(noArgument, ['local']).returns<void>(),
  /** Reports that the machine woke up or came back online, so open connections may be dead. */
  networkChanged: takes(noArgument, ['local']).returns<void>(),

  /** Returns once the progress is on the disk. */
  pause: takes(v.object({ ...someIds.entries, ...onlyResumable })).returns<void>(),
  resume: takes(someIds).returns<void>(),
  startNow: takes(someIds).returns<void>(),
  /** Ends the recording of live streams. Each then finishes with what it has recorded. */
  stopRecording: takes(someIds).returns<void>(),
  /** Ends the seeding of finished torrents. */
  stopSeeding: takes(someIds).returns<void>(),
  /**
   * Deletes the part file and keeps the entry. With `undoable`, the part file stays until `discardProgress` or until
   * the engine stops, and `restore` can undo the cancel.
   */
  cancel: takes(v.object({ ...someIds.entries, undoable: v.optional(v.boolean()) })).returns<void>(),
  /** Queues a stopped download again, with optional corrections. A new `url` needs exactly one id. */
  retry: takes(
    v.object({
      ...someIds.entries,
      url: v.optional(linkSchema),
      login: v.optional(loginSchema),
      folder: v.optional(pathSchema),
      keepPage: v.optional(v.boolean()),
      /** Save a film even if segments are missing. */
      allowGaps: v.optional(v.boolean()),
      /**
       * Each header replaces the stored headers of the same name. The proxy cannot be changed, because a new proxy
       * would receive the download's credentials.
       */
      ...v.pick(requestSchema, ['mirrors', 'name', 'checksum', 'headers', 'trust', 'continueFrom']).entries,
      /** Leave the download paused instead of queueing it. */
      paused: v.optional(v.boolean()),
    }),
  ).returns<void>(),
  /** Adds a new copy of each download, which starts from the first byte, and returns the new ids. */
  downloadAgain: takes(v.object({ ...someIds.entries, ...idempotencyKey })).returns<string[]>(),
  /** Queues each download again from its first byte, in the same row. A finished file stays where it is. */
  restart: takes(someIds).returns<void>(),
  /** Removes downloads from the list and keeps finished files. `restore` can undo this until the engine stops. */
  remove: takes(someIds).returns<void>(),
  /** Puts removed downloads back in the list. For those that are in the list, it undoes an undoable `cancel`. */
  restore: takes(someIds).returns<void>(),
  /** Deletes the part files that were kept to undo a `remove` or a `cancel`. Call it when the undo is no longer offered. */
  discardProgress: takes(someIds).returns<void>(),
  /**
   * Removes finished and cancelled downloads from the list, and returns their ids for `restore`. It can be limited to
   * those that ended before a time, and to finished ones whose file is gone. No file is deleted.
   */
  clearHistory: takes(
    v.object({ before: v.optional(v.number()), onlyMissing: v.optional(v.boolean()) }),
  ).returns<string[]>(),
  /** Renames a finished file, or moves it to another folder. It never replaces a file: a name that is taken is an error. */
  moveFile: takes(
    v.object({ ...oneId.entries, name: v.optional(pathSchema), folder: v.optional(pathSchema) }),
  ).returns<void>(),
  /** Hashes a finished file. A match is stored as its `verified`. `actual` is the hash that the file has, in hex. */
  verifyFile: takes(v.object({ ...oneId.entries, checksum: checksumSchema })).returns<{
    matches: boolean;
    actual: string;
  }>(),
  /** The path of a finished file. It is refused if the file is gone, or outside a remote caller's allowed folders. */
  locateFile: takes(oneId).returns<string>(),
  /** Moves downloads in the queue to just before the download `before`, or to the end if that is null. */
  move: takes(v.object({ ...someIds.entries, before: v.nullable(v.string()) })).returns<void>(),
  change: takes(
    v.object({
      ...someIds.entries,
      limit: v.optional(v.nullable(rateSchema)),
      connections: v.optional(v.nullable(connectionsSchema)),
      retries: v.optional(v.nullable(retriesSchema)),
      retryWaitSeconds: v.optional(v.nullable(secondsSchema)),
      connectSeconds: v.optional(v.nullable(secondsSchema)),
      silenceSeconds: v.optional(v.nullable(secondsSchema)),
      startAt: v.optional(v.nullable(countSchema)),
    }),
  ).returns<void>(),
  pauseAll: takes(v.object(onlyResumable)).returns<void>(),
  resumeAll: takes(noArgument).returns<void>(),
  retryAllFailed: takes(noArgument).returns<void>(),

  query: takes(querySchema).returns<Page>(),
  queryIds: takes(querySchema).returns<string[]>(),
  /** Like `query`, with one row for each batch, and optionally a heading for each day. */
  queryRows: takes(rowsQuerySchema).returns<RowsPage>(),
  /** The 200 sites that have the most downloads in the list, in that order. */
  sites: takes(noArgument).returns<{ site: string; count: number }[]>(),
  /** The folders of the latest downloads, newest first: at most eight. */
  recentFolders: takes(noArgument).returns<string[]>(),
  /** The 200 largest groups, largest first. */
  failureGroups: takes(noArgument).returns<FailureGroup[]>(),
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
  /** Reads the HLS or DASH playlist that the request leads to, and lists its qualities and languages. */
  exploreFilm: takes(v.object({ request: requestSchema })).returns<FilmChoices | { failure: Failure }>(),
  /** Lists the files of a torrent. For a magnet link it asks peers, and waits until one has answered. */
  exploreTorrent: takes(v.object({ request: requestSchema })).returns<
    TorrentChoices | { failure: Failure }
  >(),
  /** Stops this session's `explore`, `exploreFilm` and `exploreTorrent` calls, which then reject. Closing the session does so too. */
  endExploring: takes(noArgument).returns<void>(),
} satisfies CommandMap;

export type CommandMap = Record<string, Command>;
export type Commands = typeof commands;
