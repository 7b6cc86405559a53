// The app's entry: what has to be settled before Electron is ready.
import { app, Menu } from 'electron';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { dataFolder } from '../engine/files/user-folders.ts';
import { platform } from './platform.ts';
import { startShell } from './shell.ts';
import { readArguments, type Given } from './start-arguments.ts';
import { lockDown } from './window/lock-down.ts';
import { registerPageScheme } from './window/page-source.ts';

/** Electron's own files go in the data folder too, so there is one app for each such folder. */
function useDataFolder(): void {
  const userData = path.join(dataFolder(), 'desktop');
  try {
    mkdirSync(userData, { recursive: true, mode: 0o700 });
    app.setPath('userData', userData);
  } catch {
    // The engine meets the same trouble, and by then a dialog can name it.
  }
}

function start(given: Given): void {
  registerPageScheme();
  lockDown();
  if (platform.notificationId)
    app.setAppUserModelId(app.isPackaged ? platform.notificationId : process.execPath);
  // Spares Electron the building of its default menu.
  Menu.setApplicationMenu(null);

  const shell = app.whenReady().then(() => startShell(given));
  const open = (more: Given): void => void shell.then((started) => started.open(more));
  // Chromium reorders the other start's arguments, so that start reads them itself and sends the result.
  app.on('second-instance', (_event, _argv, _folder, more) => open(more as Given));
  app.on('activate', () => open({ links: [], files: [] }));
  app.on('open-file', (event, file) => {
    event.preventDefault();
    open({ links: [], files: [file] });
  });
}

useDataFolder();
const given = readArguments(process.argv, process.cwd(), process.defaultApp === true);
if (app.requestSingleInstanceLock(given)) start(given);
else app.exit();
