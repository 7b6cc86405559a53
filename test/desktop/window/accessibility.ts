import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { addSampleDownloads } from '../screenshot/sample-downloads.ts';
import { audit } from './audit.ts';
import { eventually, idleLinks, type Driver } from './driver.ts';

export function accessibility(ui: Driver) {
  it('adds, pauses, resumes, searches and retries by keyboard alone', async () => {
    const file = new SampleFile(4 * MiB);
    const gate = new Gate(MiB);
    const server = await serve((visit) =>
      visit.path === '/flaky.zip' ? visit.reply(404) : visit.send(file, { gate }),
    );
    const { keyboard } = ui.page;
    for (const name of ['flaky.zip', 'typed.iso']) {
      await ui.press('ControlOrMeta+n');
      await keyboard.insertText(server.url(`/${name}`));
      await ui.press('Enter');
      await eventually(() => ui.selected()).toEqual([name]);
    }
    await ui.says('typed.iso', / of 4.2 MB/);
    await ui.press('Space');
    await ui.says('typed.iso', 'Paused');
    gate.open();
    await ui.press('Space');
    await ui.says('typed.iso', 'Finished');

    server.answer = (visit) => visit.send(file);
    await ui.press('ControlOrMeta+f');
    await keyboard.type('flak');
    await eventually(() => ui.names()).toEqual(['flaky.zip']);
    await ui.press('ArrowDown', 'Shift+F10', 'Enter');
    await ui.says('flaky.zip', 'Finished');
    for (const name of ['flaky.zip', 'typed.iso'])
      expect(await file.isAt(path.join(ui.app.downloadFolder, name))).toBe(true);
  });

  it('has no violation that axe can find, on any screen, in light or dark', async () => {
    await audit(ui.page, 'empty');
    const { server, star } = await addSampleDownloads(ui.app, 0.01);
    onTestFinished(() => server.stop());
    await ui.app.call('setSettings', { limit: 1000 });
    await ui.select(star.name);
    for (const tab of ['Overview', 'Connections', 'Log']) {
      await ui.details.getByRole('tab', { name: tab }).click();
      await audit(ui.page, tab);
    }
    await ui.details.getByRole('tab', { name: 'Overview' }).click();
    await ui.fromMenu('annual-report-2025.pdf', 'Remove');
    await ui.row('lecture-04-fourier-series.mp4').click({ button: 'right' });
    await ui.button('Replace link', ui.details).waitFor();
    await audit(ui.page, 'a failure, a menu and a toast');
    await ui.choose('Replace link');
    await audit(ui.page, 'Replace link');
    await ui.press('Escape');
    await ui.fromMenu('studio-4.3.1-x86_64.AppImage', 'Move file to trash');
    await ui.dialog.waitFor();
    await audit(ui.page, 'a question');
    await ui.press('Escape');

    await ui.openAdd([(await ui.downloads())[0].url, ...idleLinks('b.zip'), 'rtsp://127.0.0.1/c'].join('\n'));
    await ui.unfoldOptions();
    await ui.field('Headers').fill('bad');
    await ui.button('Add', ui.dialog).click();
    await ui.dialog.getByRole('alert').waitFor();
    await audit(ui.page, 'Add');
    await ui.press('Escape');

    await ui.app.call('setSettings', { hours: 'rl-'.repeat(56), sortByKind: true });
    await ui.button('Settings').click();
    for (const section of await ui.page.locator('summary').all()) await section.click();
    await audit(ui.page, 'Settings');
  }, 180_000);

  it('fits 640 pixels at 200% zoom without scrolling sideways', async () => {
    const window = await ui.app.electron.browserWindow(ui.page);
    const before = await window.evaluate((it) => it.getContentSize());
    const resize = (size: number[], zoom: number) =>
      window.evaluate(
        (it, [width, height, zoom]) => {
          it.setContentSize(width, height);
          it.webContents.setZoomFactor(zoom);
        },
        [...size, zoom],
      );
    onTestFinished(() => resize(before, 1));
    await ui.seed(idleLinks(`${'a very long name '.repeat(9)}.tar.zst`));
    await resize([640, 600], 2);
    await eventually(() => ui.page.evaluate(() => innerWidth)).toBe(320);

    const sticksOut = () =>
      ui.page
        .locator('button, input, textarea')
        .evaluateAll((all) =>
          all.filter((one) => one.getBoundingClientRect().right > innerWidth).map((one) => one.outerHTML),
        );
    expect(await sticksOut()).toEqual([]);
    await eventually(() => ui.rows.locator('[data-tail]').getAttribute('data-tail')).toMatch(/\.tar\.zst$/);
    for (const keys of ['ControlOrMeta+,', 'ControlOrMeta+n']) {
      await ui.press(keys);
      expect(await sticksOut()).toEqual([]);
    }
  });
}
