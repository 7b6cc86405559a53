// Everything in the desktop app that differs between operating systems.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { APP_ID } from './app-id.ts';
import type { Command } from './system/run-command.ts';
import { onLinux, onMacOS, onWindows } from './system/torrent-handler.ts';

export interface Platform {
  /** The menu bar belongs to the app rather than to its window, and holds About, Settings and Quit. */
  hasAppMenu: boolean;
  /** A file name in assets/tray. macOS recolours an image whose name ends in Template. */
  trayIcon: string;
  /** If false, a click on the tray icon opens its menu. */
  trayClickShowsWindow: boolean;
  /** Whether users of this system expect an app to keep running after its window is closed. */
  appsOutliveWindows: boolean;
  /** Whether the user has a dock or a tray from which to bring a hidden window back. */
  canHideWindow(): Promise<boolean>;
  loginItem: 'system' | 'autostart-entry';
  /** Windows shows notifications only from an app that has the id of its shortcut. */
  notificationId?: string;
  /** Escapes text, such as a file name from a server, so that a notification shows it literally. */
  notificationBody(text: string): string;
  /** None needs an administrator, and none forces other programs to close. */
  powerCommands: Record<'sleep' | 'shut-down', Command>;
  /** They make the app that `launch` starts the handler of magnet links and `.torrent` files. */
  torrentHandlerCommands(launch: string[]): Command[];
}

/** A working D-Bus session bus responds within milliseconds. */
const BUS_TIMEOUT_MS = 2000;

/**
 * Asks D-Bus whether the desktop has a tray. Electron creates a tray icon even where nothing displays it, as on
 * stock GNOME.
 */
async function linuxShowsTray(): Promise<boolean> {
  const watcher = 'org.kde.StatusNotifierWatcher';
  const args = [
    ...['call', '--session', '--dest', watcher, '--object-path', '/StatusNotifierWatcher'],
    ...['--method', 'org.freedesktop.DBus.Properties.Get', watcher, 'IsStatusNotifierHostRegistered'],
  ];
  return promisify(execFile)('gdbus', args, { timeout: BUS_TIMEOUT_MS }).then(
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
  notificationId: APP_ID,
  torrentHandlerCommands: onWindows,
  notificationBody: (text) => text,
  powerCommands: {
    // The better known call through rundll32 hibernates instead, wherever hibernation is enabled.
    sleep: [
      'powershell.exe',
      '-NoProfile',
      '-Command',
      "Add-Type -AssemblyName System.Windows.Forms; [System.Windows.Forms.Application]::SetSuspendState('Suspend', $false, $false)",
    ],
    // A timeout above zero would force other programs to close.
    'shut-down': ['shutdown.exe', '/s', '/t', '0'],
  },
};

const macOS: Platform = {
  hasAppMenu: true,
  trayIcon: 'trayTemplate.png',
  torrentHandlerCommands: onMacOS,
  trayClickShowsWindow: false,
  appsOutliveWindows: true,
  canHideWindow: async () => true,
  loginItem: 'system',
  notificationBody: (text) => text,
  powerCommands: {
    sleep: ['pmset', 'sleepnow'],
    'shut-down': ['osascript', '-e', 'tell application "System Events" to shut down'],
  },
};

const linux: Platform = {
  hasAppMenu: false,
  trayIcon: 'tray.png',
  trayClickShowsWindow: true,
  appsOutliveWindows: false,
  canHideWindow: linuxShowsTray,
  loginItem: 'autostart-entry',
  torrentHandlerCommands: onLinux,
  // Notification servers read the body as markup.
  notificationBody: (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;'),
  powerCommands: { sleep: ['systemctl', 'suspend'], 'shut-down': ['systemctl', 'poweroff'] },
};

export function platformOf(name: NodeJS.Platform): Platform {
  if (name === 'darwin') return macOS;
  if (name === 'win32') return windows;
  return linux;
}

export const platform = platformOf(process.platform);
