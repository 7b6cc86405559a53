import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { platformOf } from '../../../src-main/desktop/platform.ts';
import { setAutostartEntry } from '../../../src-main/desktop/system/autostart-entry.ts';
import { applicationMenu } from '../../../src-main/desktop/system/menu-templates.ts';
import { scratchFolder } from '../../support/folders.ts';

describe.each(['darwin', 'win32', 'linux'] as const)('on %s', (name) => {
  const platform = platformOf(name);
  const menus = applicationMenu(platform, {});
  const items = menus.flatMap((menu) => menu.submenu ?? []);

  it('has Settings and Quit in the first menu, and the editing roles that text fields need', () => {
    const first = menus[0].submenu.map((item) => item.id ?? item.role);
    expect(first).toEqual(expect.arrayContaining(['settings', 'quit']));
    expect(menus[0].role === 'appMenu').toBe(name === 'darwin');
    expect(items.map((item) => item.role)).toEqual(expect.arrayContaining(['cut', 'copy', 'paste', 'about']));
  });

  it("leaves the page's keys to the page", () => {
    const shown = items.filter(
      ({ accelerator, role }) =>
        /\+[NF,]$/.test(accelerator) || ['paste', 'selectAll', 'undo'].includes(role),
    );
    expect(shown.map((item) => item.registerAccelerator)).toEqual(Array(6).fill(false));
  });

  it('has its tray icon', () => {
    expect(existsSync(path.join('assets', 'tray', platform.trayIcon))).toBe(true);
  });

  it('shows a name in a notification as typed', () => {
    expect(platform.notificationBody('<b>&.zip')).toBe(name === 'linux' ? '&lt;b&gt;&amp;.zip' : '<b>&.zip');
  });
});

it("gives Windows the installer's id", () => {
  expect(readFileSync('electron-builder.yml', 'utf8')).toContain(
    `appId: ${platformOf('win32').notificationId}\n`,
  );
});

describe('an autostart entry', () => {
  it('quotes what is special in a path', async () => {
    const configFolder = scratchFolder();
    await setAutostartEntry(true, { configFolder, command: ['/opt/100% "my" $app\\\n', '--at-login'] });
    const entry = readFileSync(path.join(configFolder, 'autostart', 'winch.desktop'), 'utf8');
    expect(entry).toContain(String.raw`Exec="/opt/100%% \\"my\\" \\$app\\\\\n" "--at-login"`);
  });

  it('is not removed by an app with another data folder', async () => {
    const configFolder = scratchFolder();
    await setAutostartEntry(true, { configFolder, command: ['winch'] });
    await setAutostartEntry(false, { configFolder, command: ['winch'], dataFolder: '/elsewhere' });
    expect(readdirSync(path.join(configFolder, 'autostart'))).toEqual(['winch.desktop']);
  });
});
