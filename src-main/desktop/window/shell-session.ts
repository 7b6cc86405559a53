import { app, dialog, shell, type BrowserWindow, type OpenDialogOptions } from 'electron';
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
import { platform } from '../platform.ts';
import { copyText, readCopiedLinks } from '../system/copied-links.ts';
import type { QueueEnd } from '../system/queue-end.ts';
import { runCommand } from '../system/run-command.ts';
import { fileCommands } from './file-commands.ts';
import type { PageEventQueue } from './page-event-queue.ts';

interface Dependencies {
  window: BrowserWindow;
  engine: EngineClient;
  pageEvents: PageEventQueue;
  queueEnd: QueueEnd;
  remoteAccess(): Promise<RemoteAccess>;
}

/** Handles the commands of `window.winch.shell` for one page load. */
export function shellSession({
  window,
  engine,
  pageEvents,
  queueEnd,
  remoteAccess,
}: Dependencies): Client<ShellCommands, ShellEvent> {
  const { events, ready } = pageEvents.connect();

  async function choosePath(options: OpenDialogOptions): Promise<string | null> {
    const { folder } = await engine.call('getSettings', {});
    const { canceled, filePaths } = await dialog.showOpenDialog(window, {
      ...options,
      defaultPath: folder ?? undefined,
    });
    return canceled ? null : (filePaths[0] ?? null);
  }

  const handlers: Handlers<ShellCommands> = {
    ...fileCommands(engine, window),
    ready,
    remoteAccess,
    readCopiedLinks,
    getQueueEnd: () => queueEnd.state.value,
    setQueueEnd: ({ action }) => queueEnd.choose(action),
    chooseFolder: () =>
      choosePath({ title: pickerText.folder, properties: ['openDirectory', 'createDirectory'] }),
    chooseUnfinishedFile: () => choosePath({ title: pickerText.unfinishedFile, properties: ['openFile'] }),

    async openInBrowser({ id }) {
      const [download] = await engine.call('lookUp', { ids: [id] });
      // The system would hand any other scheme to whichever program has registered it.
      if (!download || !/^https?:/.test(download.url))
        throw new CommandError('invalid', problemText.notAWebLink);
      await shell.openExternal(download.url);
    },

    async becomeTorrentHandler() {
      const launch = app.isPackaged ? [process.execPath] : [process.execPath, app.getAppPath()];
      for (const command of platform.torrentHandlerCommands(launch)) await runCommand(command);
    },

    async copyLinks({ ids }) {
      const downloads = await engine.call('lookUp', { ids });
      await copyText(downloads.map(({ url }) => url).join('\n'));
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
