import { app } from 'electron';
import path from 'node:path';
import { platform } from '../platform.ts';
import { setAutostartEntry } from './autostart-entry.ts';

const AT_LOGIN_FLAG = '--at-login';

/** macOS passes no arguments to a login item, but reports the fact through `wasOpenedAtLogin`. */
export const wasStartedAtLogin = (): boolean =>
  process.argv.includes(AT_LOGIN_FLAG) ||
  (platform.loginItem === 'system' && app.getLoginItemSettings().wasOpenedAtLogin);

export async function setStartAtLogin(enabled: boolean): Promise<void> {
  const args = app.isPackaged ? [AT_LOGIN_FLAG] : [app.getAppPath(), AT_LOGIN_FLAG];
  if (platform.loginItem === 'system') {
    // macOS tells the user each time that a login item is set.
    if (app.getLoginItemSettings({ args }).openAtLogin !== enabled)
      app.setLoginItemSettings({ openAtLogin: enabled, args });
    return;
  }
  const { APPIMAGE, WINCH_DATA_DIR } = process.env;
  // An AppImage's executable is on a temporary mount, so start the AppImage file instead. An unpackaged app ignores
  // APPIMAGE, which it may have inherited from another app.
  const program = (app.isPackaged && APPIMAGE) || process.execPath;
  await setAutostartEntry(enabled, {
    configFolder: app.getPath('appData'),
    command: [program, ...args],
    dataFolder: WINCH_DATA_DIR && path.resolve(WINCH_DATA_DIR),
  });
}
