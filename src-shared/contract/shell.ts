import * as v from 'valibot';
import { nothing, oneId, someIds, takes, type CommandMap } from './commands.ts';
import { querySchema } from './query.ts';

/** What only the desktop can do for the window. Files are named by a download's id, never by a path. */
export const shellCommands = {
  /** Asks first if the file is a program. */
  openFile: takes(oneId, ['window']).returns<void>(),
  showInFolder: takes(oneId, ['window']).returns<void>(),
  /** Moves finished files to the trash, and removes their entries. */
  trashFiles: takes(someIds, ['window']).returns<void>(),
  copyLinks: takes(someIds, ['window']).returns<void>(),
  /** Null if the user chose none. */
  chooseFolder: takes(nothing, ['window']).returns<string | null>(),
  /** Asks where to save it. False if the user chose nowhere. */
  saveHistory: takes(v.object({ query: querySchema, format: v.picklist(['csv', 'json']) }), [
    'window',
  ]).returns<boolean>(),
  remoteAccess: takes(nothing, ['window']).returns<RemoteAccess>(),
  /** The window now listens, so the shell may send the events that it held back. */
  ready: takes(nothing, ['window']).returns<void>(),
} satisfies CommandMap;

export type ShellCommands = typeof shellCommands;

export type RemoteAccess =
  | { state: 'off' }
  /** `address` opens the web UI, and includes `token`. */
  | { state: 'listening'; address: string; token: string }
  | { state: 'failed'; reason: string };

export type MenuAction = 'add' | 'find' | 'settings' | 'export';

export type ShellEvent =
  | { what: 'menu'; action: MenuAction }
  /** A file was opened with Winch; it goes to the Add dialog. */
  | { what: 'file-opened'; base64: string }
  | { what: 'link-copied'; text: string }
  | { what: 'reveal'; id: string };

/** The preload puts one of these at `window.winch.engine` and one at `window.winch.shell`. */
export interface Bridge {
  send(message: unknown): void;
  listen(listener: (message: unknown) => void): () => void;
}
