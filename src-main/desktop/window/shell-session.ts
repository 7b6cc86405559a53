import { app, dialog, type BrowserWindow } from 'electron';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { Client, EngineClient, Handlers } from '../../../src-shared/contract/client.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import { localSession } from '../../../src-shared/contract/local-session.ts';
import {
  shellCommands,
  type RemoteAccess,
  type ShellCommands,
  type ShellEvent,
} from '../../../src-shared/contract/shell.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { pickerText, problemText } from '../../../src-shared/messages/desktop.ts';
import { copyText } from '../system/copied-links.ts';
import { fileCommands } from './file-commands.ts';
import type { PageEventQueue } from './page-event-queue.ts';

interface Dependencies {
  window: BrowserWindow;
  engine: EngineClient;
  pageEvents: PageEventQueue;
  remoteAccess(): Promise<RemoteAccess>;
}

/** Handles the commands of `window.winch.shell` for one page load. */
export function shellSession({
  window,
  engine,
  pageEvents,
  remoteAccess,
}: Dependencies): Client<ShellCommands, ShellEvent> {
  const { events, ready } = pageEvents.connect();
  const handlers: Handlers<ShellCommands> = {
    ...fileCommands(engine),
    ready,
    remoteAccess,

    async copyLinks({ ids }) {
      const downloads = await engine.call('lookUp', { ids });
      await copyText(downloads.map(({ url }) => url).join('\n'));
    },

    async chooseFolder() {
      const { folder } = await engine.call('getSettings', {});
      const { canceled, filePaths } = await dialog.showOpenDialog(window, {
        title: pickerText.folder,
        defaultPath: folder ?? undefined,
        properties: ['openDirectory', 'createDirectory'],
      });
      return canceled ? null : (filePaths[0] ?? null);
    },

    async saveHistory({ query, format }) {
      const { canceled, filePath } = await dialog.showSaveDialog(window, {
        title: pickerText.history,
        defaultPath: path.join(app.getPath('documents'), `${pickerText.historyFile}.${format}`),
        filters: [{ name: format.toUpperCase(), extensions: [format] }],
        properties: ['createDirectory', 'showOverwriteConfirmation'],
      });
      if (canceled) return false;
      await writeFile(filePath, await engine.call('exportHistory', { query, format })).catch(
        (error: unknown) => {
          throw new CommandError('bad-destination', problemText.cannotSave(filePath, messageOf(error)));
        },
      );
      return true;
    },
  };
  return localSession(shellCommands, handlers, 'window', events);
}
