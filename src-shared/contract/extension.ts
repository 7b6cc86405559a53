// What the browser extension can ask. Each command is a POST of JSON to EXTENSION_PATH plus its name.
import * as v from 'valibot';
import { nothing, oneId, takes, type CommandMap } from './commands.ts';
import { countSchema, pathSchema, requestSchema } from './request.ts';

export const EXTENSION_PATH = '/extension/';

/** No folder or proxy: a browser only hands over what it would have fetched itself. */
const handedLinkSchema = v.pick(requestSchema, ['url', 'headers', 'cookies']);
export type HandedLink = v.InferOutput<typeof handedLinkSchema>;

/** The file that the browser is receiving. */
const browserFileSchema = v.object({ path: pathSchema, size: countSchema, mediaType: v.string() });
export type BrowserFile = v.InferOutput<typeof browserFileSchema>;

/** The name is shown to the user, who is asked to approve. */
export const pairingSchema = v.object({
  browser: v.pipe(v.string(), v.regex(/^\w[\w .]{0,39}$/, 'This is not the name of a browser')),
});

/** These need the key that `pair` returned, as a bearer token. */
export const extensionCommands = {
  check: takes(nothing, ['remote']).returns<void>(),
  /** Queues a link that the browser is not fetching. */
  add: takes(v.object({ link: handedLinkSchema }), ['remote']).returns<void>(),
  /** Returns the download's id once Winch is receiving the same file. Otherwise null, and nothing is left of it. */
  offer: takes(v.object({ link: handedLinkSchema, file: browserFileSchema }), ['remote']).returns<
    string | null
  >(),
  /** Undoes an offer that was just accepted, because the browser finished first or the user cancelled. */
  withdraw: takes(oneId, ['remote']).returns<void>(),
} satisfies CommandMap;

export type ExtensionCommands = typeof extensionCommands;
