// Puts the parts of the app together, once Electron is ready.
import { dialog, powerMonitor } from 'electron';
import { serveSession } from '../../src-shared/contract/wire.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import { pickerText, problemText } from '../../src-shared/messages/desktop.ts';
import { showProblem } from './dialogs.ts';
import { startEngine } from './engine/start-engine.ts';
import { handOver } from './hand-over.ts';
import { platform } from './platform.ts';
import { handleQuitting } from './quitting.ts';
import type { Given } from './start-arguments.ts';
import { followEngine } from './system/follow-engine.ts';
import { wasStartedAtLogin } from './system/login-item.ts';
import type { MenuActions } from './system/menu-templates.ts';
import { createTray, installMenus } from './system/menus.ts';
import { serveBridges } from './window/bridges.ts';
import { createWindow, keepPageLoaded } from './window/main-window.ts';
import { Outbox } from './window/outbox.ts';
import { servePage } from './window/page-source.ts';
import { shellSession } from './window/shell-session.ts';
import { bringForward, whenPresentable } from './window/visibility.ts';

interface Shell {
  /** Shows the window, and takes what a later start was given. */
  open(given: Given): void;
}

export function startShell(given: Given): Shell {
  // First, so that the engine's thread starts while the window does.
  const { openSession, remoteAccess, stop } = startEngine();
  const engine = openSession('local');
  // These are refused only by an engine that has died, and the next one runs the queue on new connections.
  engine.call('runQueue', {}).catch(() => undefined);
  powerMonitor.on('resume', () => engine.call('networkChanged', {}).catch(() => undefined));

  const window = createWindow();
  const outbox = new Outbox();
  servePage();
  serveBridges(window.webContents, {
    engine: (channel) => void serveSession(channel, openSession('window')),
    shell: (channel) => void serveSession(channel, shellSession({ window, engine, outbox, remoteAccess })),
  });
  keepPageLoaded(window);
  void whenPresentable(window).then(async () => {
    if (!wasStartedAtLogin() || !(await platform.canHideWindow())) window.show();
  });

  const actions: MenuActions = {
    showWindow: () => bringForward(window),
    askPage(action) {
      bringForward(window);
      outbox.send({ what: 'menu', action });
    },
    askEngine: (command) =>
      engine.call(command, {}).catch((error: unknown) => showProblem(problemText.command, messageOf(error))),
    async openList() {
      bringForward(window);
      const chosen = await dialog.showOpenDialog(window, {
        title: pickerText.list,
        properties: ['openFile'],
      });
      await handOver({ links: [], files: chosen.filePaths }, engine, outbox);
    },
  };
  installMenus(window, actions);
  followEngine({ engine, window, tray: createTray(actions), outbox });
  handleQuitting({ window, engine, stopEngine: stop });

  void handOver(given, engine, outbox);
  return {
    open(more) {
      bringForward(window);
      void handOver(more, engine, outbox);
    },
  };
}
