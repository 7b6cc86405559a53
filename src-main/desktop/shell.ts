// Puts the parts of the app together, once Electron is ready.
import { app, dialog, powerMonitor } from 'electron';
import { serveSession } from '../../src-shared/contract/wire.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import { pickerText, problemText } from '../../src-shared/messages/desktop.ts';
import type { LanguageSetting } from '../../src-shared/messages/languages.ts';
import { followLanguage } from '../../src-shared/messages/load-language.ts';
import { showProblem } from './dialogs.ts';
import { latestSettings } from './engine/latest.ts';
import { startEngine } from './engine/start-engine.ts';
import { openLaunchInput } from './launch-input.ts';
import { platform } from './platform.ts';
import { handleQuitting } from './quitting.ts';
import type { LaunchInput } from './start-arguments.ts';
import { actAtQueueEnd } from './system/act-at-queue-end.ts';
import { syncSystemWithEngine } from './system/sync-with-engine.ts';
import { wasStartedAtLogin } from './system/login-item.ts';
import type { MenuActions } from './system/menu-templates.ts';
import { createTray, installMenus } from './system/menus.ts';
import { watchForUpdates } from './system/updates.ts';
import { serveBridges } from './window/bridges.ts';
import { createWindow, keepPageLoaded } from './window/main-window.ts';
import { PageEventQueue } from './window/page-event-queue.ts';
import { servePage } from './window/page-source.ts';
import { shellSession } from './window/shell-session.ts';
import { bringForward, whenPresentable } from './window/visibility.ts';

interface Shell {
  /** Shows the window, and opens the links and files that a second instance was launched with. */
  open(input: LaunchInput): void;
}

export function startShell(input: LaunchInput): Shell {
  // First, so that the engine's thread starts while the window does.
  const { openSession, remoteAccess, stop } = startEngine();
  const engine = openSession('local');
  // These calls fail only if the engine has crashed. Its replacement runs the queue on new connections anyway.
  engine.call('runQueue', {}).catch(() => undefined);
  powerMonitor.on('resume', () => engine.call('networkChanged', {}).catch(() => undefined));

  const window = createWindow();
  const pageEvents = new PageEventQueue();
  const queueEnd = actAtQueueEnd({ engine, window, pageEvents });
  servePage();
  serveBridges(window.webContents, {
    engine: (channel) => void serveSession(channel, openSession('window')),
    shell: (channel) =>
      void serveSession(channel, shellSession({ window, engine, pageEvents, queueEnd, remoteAccess })),
  });
  keepPageLoaded(window);
  void whenPresentable(window).then(async () => {
    if (!wasStartedAtLogin() || !(await platform.canHideWindow())) window.show();
  });

  const actions: MenuActions = {
    showWindow: () => bringForward(window),
    sendToPage(action) {
      bringForward(window);
      pageEvents.send({ what: 'menu', action });
    },
    async callEngine(command) {
      try {
        // The page asks what to do about downloads that a pause would start again.
        const needsQuestion = command === 'pauseAll' && (await engine.call('summary', {})).unresumable > 0;
        if (needsQuestion) actions.sendToPage(command);
        else await engine.call(command, {});
      } catch (error) {
        await showProblem(problemText.command, messageOf(error));
      }
    },
    async openList() {
      bringForward(window);
      const chosen = await dialog.showOpenDialog(window, {
        title: pickerText.list,
        properties: ['openFile'],
      });
      await openLaunchInput({ links: [], files: chosen.filePaths }, engine, pageEvents);
    },
  };
  const tray = createTray(actions);
  // The system's language is used until the settings arrive, which they never do if the data cannot be opened.
  const languageSettings = latestSettings(engine)
    .map(({ language }) => language)
    .startWith<LanguageSetting>('system');
  installMenus(
    window,
    tray,
    actions,
    followLanguage(languageSettings, [app.getLocale(), ...app.getPreferredSystemLanguages()]),
  );
  syncSystemWithEngine({ engine, window, tray, pageEvents });
  handleQuitting({ window, engine, stopEngine: stop });
  watchForUpdates(engine, stop);

  void openLaunchInput(input, engine, pageEvents);
  return {
    open(laterInput) {
      bringForward(window);
      void openLaunchInput(laterInput, engine, pageEvents);
    },
  };
}
