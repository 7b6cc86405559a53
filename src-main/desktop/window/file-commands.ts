import { nativeImage, shell, type BrowserWindow } from 'electron';
import { access } from 'node:fs/promises';
import type { EngineClient, Handlers } from '../../../src-shared/contract/client.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import type { ShellCommands } from '../../../src-shared/contract/shell.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { problemText, questions } from '../../../src-shared/messages/desktop.ts';
import { isRunnable } from '../../engine/files/kind.ts';
import { appFiles } from '../app-files.ts';
import { confirm } from '../dialogs.ts';

const DRAG_ICON_PIXELS = 32;

const exists = (file: string): Promise<boolean> =>
  access(file).then(
    () => true,
    () => false,
  );

const isFinished = (download: Download): boolean => download.status.state === 'finished';

/** The commands that act on downloaded files. The page passes only ids, so it cannot name an arbitrary path. */
export function fileCommands(
  engine: EngineClient,
  window: BrowserWindow,
): Pick<Handlers<ShellCommands>, 'openFile' | 'showInFolder' | 'dragFiles' | 'trashFiles'> {
  const lookUp = async (id: string): Promise<Download> =>
    (await engine.call('lookUp', { ids: [id] }))[0] as Download;

  return {
    async openFile({ id }) {
      const download = await lookUp(id);
      const { name, path, url } = download;
      if (!isFinished(download)) throw new CommandError('wrong-state', problemText.notFinished(name));
      if (!(await exists(path))) throw new CommandError('wrong-state', problemText.fileGone(name));
      if (isRunnable(name) && !(await confirm(questions.run(name, new URL(url).host || 'BitTorrent'))))
        return;
      const problem = await shell.openPath(path);
      if (problem) throw new CommandError('internal', problemText.cannotOpen(name, problem));
    },

    async showInFolder({ id }) {
      const download = await lookUp(id);
      if (isFinished(download) && (await exists(download.path))) return shell.showItemInFolder(download.path);
      if (!(await exists(download.folder)))
        throw new CommandError('wrong-state', problemText.fileGone(download.folder));
      // Opening the folder could run it: to macOS, one whose name ends in .app is a program.
      shell.showItemInFolder(download.folder);
    },

    async dragFiles({ ids }) {
      const downloads = await engine.call('lookUp', { ids });
      const files = downloads
        .filter(({ status }) => status.state === 'finished' && !status.missing)
        .map(({ path }) => path);
      if (!files[0]) return;
      const icon = nativeImage.createFromPath(appFiles.icon).resize({ width: DRAG_ICON_PIXELS });
      window.webContents.startDrag({ file: files[0], files, icon });
    },

    async trashFiles({ ids }) {
      const removable: string[] = [];
      let problem: string | undefined;
      for (const download of await engine.call('lookUp', { ids })) {
        try {
          // A file at an unfinished download's path was not written by that download.
          if (isFinished(download) && (await exists(download.path))) await shell.trashItem(download.path);
          removable.push(download.id);
        } catch (error) {
          problem ??= problemText.cannotTrash(download.name, messageOf(error));
        }
      }
      if (removable.length) await engine.call('remove', { ids: removable });
      if (problem) throw new CommandError('internal', problem);
    },
  };
}
