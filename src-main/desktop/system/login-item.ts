import { app } from 'electron';
import path from 'node:path';
import { platform } from '../platform.ts';
import { setAutostartEntry } from './autostart-entry.ts';

const AT_LOGIN_FLAG = '--at-login';

/** macOS passes no arguments to a login item, and says so itself. */
export const wasStartedAtLogin = (): boolean =>
  process.argv.includes(AT_LOGIN_FLAG) ||
  (platform.loginItem === 'system' && app.getLoginItemSettings().wasOpenedAtLogin);

export async function setStartAtLogin(wanted: boolean): Promise<void> {
  const args = app.isPackaged ? [AT_LOGIN_FLAG] : [app.getAppPath(), AT_LOGIN_FLAG];
  if (platform.loginItem === 'system') {
    // macOS tells the user each time that a login item is set.
    if (app.getLoginItemSettings({ args }).openAtLogin !== wanted)
      app.setLoginItemSettings({ openAtLogin: wanted, args });
    return;
  }
  const { APPIMAGE, WINCH_DATA_DIR } = process.env;
  // An AppImage's executable is on a mount that ends with it. A checkout may inherit another app's variable.
  const program = (app.isPackaged && APPIMAGE) || process.execPath;
  await setAutostartEntry(wanted, {
    configFolder: app.getPath('appData'),
    command: [program, ...args],
    dataFolder: WINCH_DATA_DIR && path.resolve(WINCH_DATA_DIR),
  });
}
