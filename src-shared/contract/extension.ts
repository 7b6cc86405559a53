// The commands of the browser extension. Each is a POST of JSON to EXTENSION_PATH plus the command's name.
import * as v from 'valibot';
import { noArgument, oneId, takes, type CommandMap } from './commands.ts';
import { countSchema, pathSchema, requestSchema } from './request.ts';

export const EXTENSION_PATH = '/extension/';

/** A link from the browser. It has no folder or proxy, so the extension can only request what the browser would. */
const browserLinkSchema = v.pick(requestSchema, ['url', 'headers', 'cookies']);
export type BrowserLink = v.InferOutput<typeof browserLinkSchema>;

/** The file that the browser is receiving. */
const browserFileSchema = v.object({
  path: pathSchema,
  /** Null if the server gave no length. */
  size: v.nullable(countSchema),
  received: v.optional(countSchema),
  mediaType: v.string(),
});
export type BrowserFile = v.InferOutput<typeof browserFileSchema>;

/** A request to pair. The browser's name is shown to the user, who is asked to approve. */
export const pairingSchema = v.object({
  browser: v.pipe(v.string(), v.regex(/^\w[\w .]{0,39}$/, 'This is not the name of a browser')),
});

/** These commands need the key that `pair` returned, as a bearer token. */
export const extensionCommands = {
  check: takes(noArgument, ['remote']).returns<void>(),
  /** Queues a link that the browser is not fetching. */
  add: takes(v.object({ link: browserLinkSchema }), ['remote']).returns<void>(),
  /** Queues the film that a playlist describes, and names it after the title of its page. */
  addFilm: takes(v.object({ link: browserLinkSchema, title: v.string() }), ['remote']).returns<void>(),
  /**
   * Offers a download that the browser has started. Returns the download's id once Winch is receiving the same
   * file. Otherwise it discards the download and returns null.
   */
  offer: takes(v.object({ link: browserLinkSchema, file: browserFileSchema }), ['remote']).returns<
    string | null
  >(),
  /** Undoes an offer that was just accepted, because the browser finished first or the user cancelled. */
  withdraw: takes(oneId, ['remote']).returns<void>(),
} satisfies CommandMap;

export type ExtensionCommands = typeof extensionCommands;
