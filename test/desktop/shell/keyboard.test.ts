// Playwright's keys go straight to the page. These come from the X server, past the menu and to native dialogs.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { program } from '../../support/programs.ts';
import { until } from '../../support/until.ts';
import type { App } from '../app.ts';
import { needsXvfb } from '../computer.ts';
import { describeDesktop } from '../launch.ts';
import { halfDownloaded, isShown, recordEvents, windowOf } from './probes.ts';
import { shareApp } from './shared-app.ts';

// Never on somebody's own display, where the keys could reach another program.
describe.runIf(needsXvfb)('on a display of its own', () => {
  describeDesktop('real keys', suite, [program('xdotool')]);
});

function suite() {
  let app: App;
  shareApp((launched) => (app = launched));
  const xdotool = async (...args: string[]) =>
    (await promisify(execFile)('xdotool', args, { env: app.computer.env })).stdout.trim();
  const press = (window: string, key: string) => xdotool('windowfocus', '--sync', window, 'key', key);

  async function mainWindow() {
    await until(() => isShown(app));
    return (await windowOf(app)).evaluate((window) => String(window.getNativeWindowHandle().readUInt32LE()));
  }

  it('reach the page once, and not the menu', async () => {
    const window = await mainWindow();
    const events = await recordEvents(app, 'shell');
    const search = app.page.getByRole('searchbox');
    await app.electron.evaluate(({ clipboard }) => clipboard.writeText('pasted'));

    await press(window, 'ctrl+f');
    await until(() => search.evaluate((field) => field === document.activeElement));
    for (const key of ['x', 'ctrl+a', 'ctrl+v', 'y']) await press(window, key);
    await expect.poll(() => search.inputValue(), { timeout: 30_000 }).toBe('pastedy');

    await press(window, 'ctrl+n');
    await app.page.getByRole('dialog').waitFor();
    await press(window, 'Escape');
    await app.page.getByRole('dialog').waitFor({ state: 'hidden' });
    expect(await events()).toEqual([]);
  });

  it('quit the app, through the native dialog', async () => {
    const window = await mainWindow();
    await halfDownloaded(app, 'stream.bin', { ranges: false });
    await press(window, 'ctrl+q');
    const dialog = await until(async () =>
      (await xdotool('search', '--onlyvisible', '--name', '^Winch$')).split('\n').find((id) => id !== window),
    );
    for (const key of ['Left', 'Return']) await press(dialog, key);
    expect(await app.exited).toBe(0);
  });
}
