// Tells the user of a new release, and installs it if they agree. A build that names no feed never checks.
import { app } from 'electron';
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { updateText } from '../../../src-shared/messages/updates.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { confirm, showProblem } from '../dialogs.ts';

const CHECK_INTERVAL_MS = 24 * 3_600_000;

/** electron-builder writes this file into a package if the build names a feed. */
const hasFeed = (): boolean =>
  app.isPackaged && existsSync(path.join(process.resourcesPath, 'app-update.yml'));

/** `stopEngine` saves all progress. The queue's downloads go on when the new version starts. */
export function watchForUpdates(engine: EngineClient, stopEngine: () => Promise<void>): void {
  if (!hasFeed()) return;
  /** The user is asked about a version once in each run of the app. */
  let offeredVersion: string | undefined;

  async function check(): Promise<void> {
    if (!(await engine.call('getSettings', {})).checkForUpdates) return;
    const { autoUpdater } = (await import('electron-updater')).default;
    autoUpdater.logger = null;
    autoUpdater.autoDownload = false;
    autoUpdater.autoInstallOnAppQuit = false;
    const result = await autoUpdater.checkForUpdates();
    if (!result?.isUpdateAvailable || result.updateInfo.version === offeredVersion) return;
    offeredVersion = result.updateInfo.version;
    if (!(await confirm(updateText.offer(offeredVersion)))) return;

    try {
      await autoUpdater.downloadUpdate();
    } catch (error) {
      await showProblem(updateText.failed, messageOf(error));
      return;
    }
    const { unresumable } = await engine.call('summary', {});
    if (unresumable > 0 && !(await confirm(updateText.restart(unresumable)))) {
      offeredVersion = undefined;
      return;
    }
    // The installer starts the new version at once, which must find the data folder free.
    await stopEngine();
    // An installer that fails leaves this version running without an engine, so it starts itself again.
    autoUpdater.once('error', (error) => void restartAfter(error));
    autoUpdater.quitAndInstall(true, true);
  }

  // A feed that cannot be reached is not worth interrupting the user for. The next check tries again.
  void Signal.interval(CHECK_INTERVAL_MS)
    .startWith(0)
    .forEach(() => void check().catch(() => undefined));
}

async function restartAfter(error: unknown): Promise<void> {
  await showProblem(updateText.failed, messageOf(error));
  app.relaunch();
  app.quit();
}
