// What makes Winch the program that opens magnet links and `.torrent` files, on each system.
import { APP_ID } from '../app-id.ts';
import type { Command } from './run-command.ts';

const WINDOWS_FILE_TYPE = 'Winch.torrent';

/** `launch` is the program and the arguments that start the app. The keys are this user's, so no administrator is needed. */
export function onWindows(launch: string[]): Command[] {
  const openCommand = [...launch, '%1'].map((word) => `"${word}"`).join(' ');
  const set = (key: string, ...value: string[]): Command => [
    'reg.exe',
    'add',
    `HKCU\\Software\\Classes\\${key}`,
    ...value,
    '/f',
  ];
  return [
    set('magnet', '/ve', '/d', 'URL:magnet'),
    set('magnet', '/v', 'URL Protocol', '/d', ''),
    set('magnet\\shell\\open\\command', '/ve', '/d', openCommand),
    set(`${WINDOWS_FILE_TYPE}\\shell\\open\\command`, '/ve', '/d', openCommand),
    set('.torrent', '/ve', '/d', WINDOWS_FILE_TYPE),
  ];
}

/** Electron can register a scheme but not a file type, so Launch Services is called through JavaScript for Automation. */
export function onMacOS(): Command[] {
  const script = [
    "ObjC.import('CoreServices')",
    `$.LSSetDefaultHandlerForURLScheme($('magnet'), $('${APP_ID}'))`,
    `$.LSSetDefaultRoleHandlerForContentType($('org.bittorrent.torrent'), $.kLSRolesAll, $('${APP_ID}'))`,
  ];
  return [['osascript', '-l', 'JavaScript', '-e', script.join(';')]];
}

/** `winch.desktop` is the entry that the deb installs. */
export function onLinux(): Command[] {
  return [['xdg-mime', 'default', 'winch.desktop', 'x-scheme-handler/magnet', 'application/x-bittorrent']];
}
