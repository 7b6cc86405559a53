// Every way in which the shell differs from one system to the next.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

export interface Platform {
  /** The menu bar belongs to the app rather than to its window, and holds About, Settings and Quit. */
  hasAppMenu: boolean;
  /** In assets/tray. macOS recolours an image whose name ends in Template. */
  trayIcon: string;
  /** Elsewhere a click opens the tray's menu. */
  trayClickShowsWindow: boolean;
  /** Whether closing a window leaves an app running as a matter of course. */
  appsOutliveWindows: boolean;
  /** Whether the user has a dock or a tray from which to bring a hidden window back. */
  canHideWindow(): Promise<boolean>;
  loginItem: 'system' | 'autostart-entry';
  /** Windows shows notifications only from an app that has the id of its shortcut: `appId` in electron-builder.yml. */
  notificationId?: string;
  /** Makes a server's text show as it is in a notification's body. */
  notificationBody(text: string): string;
}

/** A session bus answers in milliseconds, or is not there. */
const BUS_TIMEOUT_MS = 2000;

/** Electron makes a tray icon whether or not anything shows it, as stock GNOME does not. So the bus is asked. */
async function linuxShowsTray(): Promise<boolean> {
  const watcher = 'org.kde.StatusNotifierWatcher';
  const question = [
    ...['call', '--session', '--dest', watcher, '--object-path', '/StatusNotifierWatcher'],
    ...['--method', 'org.freedesktop.DBus.Properties.Get', watcher, 'IsStatusNotifierHostRegistered'],
  ];
  return promisify(execFile)('gdbus', question, { timeout: BUS_TIMEOUT_MS }).then(
    ({ stdout }) => stdout.includes('true'),
    () => false,
  );
}

const windows: Platform = {
  hasAppMenu: false,
  trayIcon: 'tray.png',
  trayClickShowsWindow: true,
  appsOutliveWindows: false,
  canHideWindow: async () => true,
  loginItem: 'system',
  notificationId: 'app.winch.desktop',
  notificationBody: (text) => text,
};

const macOS: Platform = {
  hasAppMenu: true,
  trayIcon: 'trayTemplate.png',
  trayClickShowsWindow: false,
  appsOutliveWindows: true,
  canHideWindow: async () => true,
  loginItem: 'system',
  notificationBody: (text) => text,
};

const linux: Platform = {
  hasAppMenu: false,
  trayIcon: 'tray.png',
  trayClickShowsWindow: true,
  appsOutliveWindows: false,
  canHideWindow: linuxShowsTray,
  loginItem: 'autostart-entry',
  // Notification servers read the body as markup.
  notificationBody: (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
};

export const platformOf = (name: NodeJS.Platform): Platform =>
  name === 'darwin' ? macOS : name === 'win32' ? windows : linux;

export const platform = platformOf(process.platform);
