import { expect, it } from 'vitest';
import { platformOf } from '../../../src-main/desktop/platform.ts';

const commandsOn = (system) =>
  platformOf(system)
    .torrentHandlerCommands(['C:\\My Apps\\Winch.exe'])
    .map((command) => command.join(' '));

it('would ask Linux through xdg-mime', () => {
  expect(commandsOn('linux')).toEqual([
    'xdg-mime default winch.desktop x-scheme-handler/magnet application/x-bittorrent',
  ]);
});

it('would write only this user’s keys on Windows, with the link as one quoted argument', () => {
  const commands = commandsOn('win32');
  expect(commands.filter((command) => !command.startsWith('reg.exe add HKCU\\'))).toEqual([]);
  expect(commands).toContain(
    'reg.exe add HKCU\\Software\\Classes\\magnet\\shell\\open\\command /ve /d "C:\\My Apps\\Winch.exe" "%1" /f',
  );
});

it('would ask Launch Services on macOS', () => {
  expect(commandsOn('darwin')).toEqual([
    expect.stringMatching(/^osascript .*magnet.*org\.bittorrent\.torrent/),
  ]);
});
