// The desktop app's entry point: the setup that must happen before Electron is ready.
import { app, Menu } from 'electron';
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { dataFolder } from '../engine/files/user-folders.ts';
import { platform } from './platform.ts';
import { startShell } from './shell.ts';
import { readArguments, type LaunchInput } from './start-arguments.ts';
import { applySecurityPolicy } from './window/security-policy.ts';
import { registerPageScheme } from './window/page-source.ts';

/**
 * Keeps Electron's own files in the data folder, so that its single-instance lock allows one app for each data
 * folder.
 */
function useDataFolder(): void {
  const userData = path.join(dataFolder(), 'desktop');
  try {
    mkdirSync(userData, { recursive: true, mode: 0o700 });
    app.setPath('userData', userData);
  } catch {
    // The engine will hit the same error, at a point where a dialog can report it.
  }
}

function start(input: LaunchInput): void {
  registerPageScheme();
  applySecurityPolicy();
  if (platform.notificationId)
    app.setAppUserModelId(app.isPackaged ? platform.notificationId : process.execPath);
  // Spares Electron the building of its default menu.
  Menu.setApplicationMenu(null);

  const shell = app.whenReady().then(() => startShell(input));
  const open = (laterInput: LaunchInput): void => {
    void shell.then((started) => started.open(laterInput));
  };
  // Chromium reorders a second instance's arguments, so that instance parses them itself and sends the result.
  app.on('second-instance', (_event, _argv, _folder, laterInput) => open(laterInput as LaunchInput));
  app.on('activate', () => open({ links: [], files: [] }));
  app.on('open-url', (event, link) => {
    event.preventDefault();
    open({ links: [link], files: [] });
  });
  app.on('open-file', (event, file) => {
    event.preventDefault();
    open({ links: [], files: [file] });
  });
}

useDataFolder();
const input = readArguments(process.argv, process.cwd(), process.defaultApp === true);
if (app.requestSingleInstanceLock(input)) start(input);
else app.exit();
