import * as v from 'valibot';
import { noArgument, oneId, someIds, takes, type CommandMap } from './commands.ts';
import { querySchema } from './query.ts';

export const queueEndActions = ['nothing', 'quit', 'sleep', 'shut-down'] as const;
export type QueueEndAction = (typeof queueEndActions)[number];

export interface QueueEndState {
  action: QueueEndAction;
  /** When the action will be carried out. Null until the queue has ended and the countdown runs. */
  at: number | null;
}

/**
 * The commands that Electron's main process (the shell) runs for the window. Files are identified by a download's
 * id, never by a path, so the window cannot reach other files.
 */
export const shellCommands = {
  /** Asks the user to confirm if the file is a program. */
  openFile: takes(oneId, ['window']).returns<void>(),
  showInFolder: takes(oneId, ['window']).returns<void>(),
  /** Moves finished files to the trash, and removes their entries. */
  trashFiles: takes(someIds, ['window']).returns<void>(),
  /** Starts dragging finished files, which another program can then receive. */
  dragFiles: takes(someIds, ['window']).returns<void>(),
  /** Opens a download's link in the system's browser. Only an http or https link is opened. */
  openInBrowser: takes(oneId, ['window']).returns<void>(),
  /** The clipboard's text if it is nothing but links, or else null. */
  readCopiedLinks: takes(noArgument, ['window']).returns<string | null>(),
  copyLinks: takes(someIds, ['window']).returns<void>(),
  /** Shows a folder picker. Returns null if the user cancels. */
  chooseFolder: takes(noArgument, ['window']).returns<string | null>(),
  /** Shows a picker for a file that another program left unfinished. Returns null if the user cancels. */
  chooseUnfinishedFile: takes(noArgument, ['window']).returns<string | null>(),
  /** Shows a save dialog and exports the history. Returns false if the user cancels. */
  saveHistory: takes(v.object({ query: querySchema, format: v.picklist(['csv', 'json']) }), [
    'window',
  ]).returns<boolean>(),
  remoteAccess: takes(noArgument, ['window']).returns<RemoteAccess>(),
  /** Asks the system to open magnet links and `.torrent` files with Winch. */
  becomeTorrentHandler: takes(noArgument, ['window']).returns<void>(),
  getQueueEnd: takes(noArgument, ['window']).returns<QueueEndState>(),
  /** Chooses what to do when the queue next ends, and stops a countdown that is running. */
  setQueueEnd: takes(v.object({ action: v.picklist(queueEndActions) }), ['window']).returns<void>(),
  /** Reports that the window is listening, so the shell can send the events that it buffered. */
  ready: takes(noArgument, ['window']).returns<void>(),
} satisfies CommandMap;

export type ShellCommands = typeof shellCommands;

export type RemoteAccess =
  | { state: 'off' }
  /** `address` opens the web UI, and includes `token`. */
  | { state: 'listening'; address: string; token: string }
  | { state: 'failed'; reason: string };

export type MenuAction = 'add' | 'find' | 'settings' | 'export' | 'pauseAll';

export type ShellEvent =
  | { what: 'menu'; action: MenuAction }
  /** A file was opened with Winch; it goes to the Add dialog. */
  | { what: 'file-opened'; base64: string }
  /** Magnet links were opened with Winch; they go to the Add dialog. */
  | { what: 'magnets-opened'; text: string }
  | { what: 'link-copied'; text: string }
  | { what: 'queue-end'; state: QueueEndState }
  | { what: 'reveal'; id: string };

/**
 * A message channel to the main process. The preload script exposes two: `window.winch.engine` and
 * `window.winch.shell`.
 */
export interface Bridge {
  send(message: unknown): void;
  listen(listener: (message: unknown) => void): () => void;
}
