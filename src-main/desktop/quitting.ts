import { app, powerMonitor, type BrowserWindow } from 'electron';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { notificationText, questions } from '../../src-shared/messages/desktop.ts';
import { Task } from '../../src-shared/task/index.ts';
import { confirm } from './dialogs.ts';
import { platform } from './platform.ts';
import { notify } from './system/notify.ts';
import { bringForward, hide } from './window/visibility.ts';

interface Dependencies {
  window: BrowserWindow;
  engine: EngineClient;
  /** Returns once all progress is on the disk. */
  stopEngine(): Promise<void>;
}

/** An engine that takes longer than this to respond is stuck, and must not keep the user from quitting. */
const ENGINE_TIMEOUT_MS = 10_000;

const countUnresumable = (engine: EngineClient): Task<number> =>
  Task.from(engine.call('summary', {}))
    .timeout(ENGINE_TIMEOUT_MS)
    .then(
      (summary) => summary.unresumable,
      () => 0,
    );

/** Makes every way out of the app save first, and decides what closing the window does. */
export function handleQuitting({ window, engine, stopEngine }: Dependencies): void {
  let stage: 'running' | 'asking' | 'saving' | 'saved' = 'running';

  async function saveAndQuit(): Promise<void> {
    if (stage === 'saving' || stage === 'saved') return;
    stage = 'saving';
    await stopEngine();
    stage = 'saved';
    app.quit();
  }

  async function askAndQuit(): Promise<void> {
    if (stage !== 'running') return;
    stage = 'asking';
    const unresumable = await countUnresumable(engine);
    if (!unresumable || (await confirm(questions.quit(unresumable)))) await saveAndQuit();
    else if (stage === 'asking') stage = 'running';
  }

  app.on('before-quit', (event) => {
    if (stage === 'saved') return;
    event.preventDefault();
    void askAndQuit();
  });

  // When the system ends the app, quit without a confirmation, since nobody may be there to give it.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, saveAndQuit);
  window.on('session-end', saveAndQuit);
  powerMonitor.on('shutdown', (event?: { preventDefault(): void }) => {
    event?.preventDefault();
    void saveAndQuit();
  });

  let trayHintShown = platform.appsOutliveWindows;
  window.on('close', async (event) => {
    if (stage === 'saved') return;
    event.preventDefault();
    if (!(await platform.canHideWindow())) return app.quit();
    if (window.isDestroyed()) return;
    hide(window);
    if (!trayHintShown) notify(notificationText.inTray, () => bringForward(window));
    trayHintShown = true;
  });
}
