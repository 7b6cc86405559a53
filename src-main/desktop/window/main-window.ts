import { app, BrowserWindow, nativeTheme, screen } from 'electron';
import path from 'node:path';
import { questions } from '../../../src-shared/messages/desktop.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { appFiles } from '../app-files.ts';
import { createRestartLimiter } from '../restart-limiter.ts';
import { askToRetryOrQuit } from '../dialogs.ts';
import { pageUrl } from './page-source.ts';
import { fitOnScreen, readPlacement, savePlacement, MIN_WINDOW_SIZE } from './placement.ts';

/** A drag reports every step; only where it ends is worth a write. */
const PLACEMENT_DEBOUNCE_MS = 500;

/** The app's one window, not yet shown. It lives as long as the app: closing it hides it or quits. */
export function createWindow(): BrowserWindow {
  const placementFile = path.join(app.getPath('userData'), 'window.json');
  const saved = readPlacement(placementFile);
  const screens = screen.getAllDisplays().map((display) => display.workArea);

  const window = new BrowserWindow({
    ...fitOnScreen(saved?.bounds, screen.getPrimaryDisplay().workArea, screens),
    minWidth: MIN_WINDOW_SIZE.width,
    minHeight: MIN_WINDOW_SIZE.height,
    show: false,
    icon: appFiles.icon,
    // The page's own background, which shows for a moment while the window is resized.
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#191b1f' : '#ffffff',
    webPreferences: {
      preload: appFiles.preload,
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      spellcheck: false,
      webgl: false,
    },
  });

  // Maximizing also shows a window, so wait until it is shown anyway.
  if (saved?.maximized) window.once('show', () => window.maximize());
  const remember = (): void => {
    if (window.isDestroyed() || !window.isVisible() || window.isMinimized()) return;
    savePlacement(placementFile, { bounds: window.getNormalBounds(), maximized: window.isMaximized() });
  };
  new Signal<void>(({ emit }) => window.on('resize', emit).on('move', emit))
    .debounce(PLACEMENT_DEBOUNCE_MS)
    .subscribe(remember);
  window.on('close', remember);
  app.on('before-quit', remember);
  return window;
}

/** Loads the page, and again whenever its process dies. If it keeps dying, the user decides. */
export function keepPageLoaded(window: BrowserWindow): void {
  const mayReload = createRestartLimiter();
  const load = (): void => {
    window.loadURL(pageUrl.href).catch(console.error);
  };

  window.webContents.on('render-process-gone', async (_event, { reason }) => {
    // Always awaited, since navigating from inside this event can crash Chromium.
    const again = await (mayReload() || askToRetryOrQuit(questions.reload(reason)));
    if (again && !window.isDestroyed()) load();
  });
  load();
}
