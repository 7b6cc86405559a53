import { existsSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { audit } from '../../desktop/window/audit.ts';
import { eventually, idleLinks, type Driver } from '../../desktop/window/driver.ts';
import { SampleFile, serve } from '../../servers/index.ts';

const DAY_MS = 86_400_000;

export function history(ui: Driver) {
  const file = new SampleFile(100_000);

  /** Adds the links in their order, and lets them finish in the opposite order. */
  async function finish(...urls: string[]) {
    const ids = await ui.seed(urls);
    for (const id of ids.toReversed()) {
      await ui.app.call('resume', { ids: [id] });
      await eventually(async () => (await ui.app.call('lookUp', { ids: [id] }))[0].status.state).toBe(
        'finished',
      );
    }
  }

  it('goes by when downloads ended, under day headings, and filters by date, site and kind', async () => {
    const server = await serve((visit) => visit.send(file));
    const elsewhere = server.url('/photo.jpg').replace('127.0.0.1', 'localhost');
    await finish(server.url('/annual-report-2025.pdf'), elsewhere, server.url('/clip.mp4'));
    const [{ endedAt }] = await ui.downloads();
    await ui.page.clock.setFixedTime(endedAt! + DAY_MS);
    await ui.place('Finished').click();

    await eventually(() => ui.names()).toEqual(['annual-report-2025.pdf', 'photo.jpg', 'clip.mp4']);
    expect(await ui.rows.first().innerText()).toMatch(/^Yesterday\s+3 files, 300 kB$/);
    expect(await ui.row('photo.jpg').innerText()).toMatch(/100 kB\s+\d+ sec\s+[\d.]+ [kM]B\/s\s+localhost/);
    await ui.page.getByRole('treegrid').focus();
    await ui.press('End', 'Home');
    await eventually(() => ui.selected()).toEqual(['annual-report-2025.pdf']);
    await audit(ui.page, 'history');

    const narrowings = [
      ['Site', 'localhost', 'photo.jpg', 'Any site'],
      ['Kind', 'Video', 'clip.mp4', 'Any kind'],
    ];
    for (const [filter, label, name, any] of narrowings) {
      await ui.field(filter).selectOption({ label });
      await eventually(() => ui.names()).toEqual([name]);
      await ui.field(filter).selectOption({ label: any });
    }
    await ui.field('Date').selectOption({ label: 'Today' });
    await ui.button('Clear filters').click();
    await ui.page.getByRole('searchbox').fill('2025 annual');
    await eventually(() => ui.names()).toEqual(['annual-report-2025.pdf']);
  });

  it('clears the entries whose file is gone, or all, and undoes that', async () => {
    const server = await serve((visit) => visit.send(file));
    await finish(server.url('/kept.bin'), server.url('/gone.bin'));
    rmSync(path.join(ui.app.downloadFolder, 'gone.bin'));
    await ui.place('Finished').click();

    await ui.button('Clear history…').press('Enter');
    await ui.press('Enter');
    await eventually(() => ui.names()).toEqual(['kept.bin']);

    await ui.button('Clear history…').press('Enter');
    await ui.press('ArrowDown');
    await audit(ui.page, 'Clear history');
    await ui.press('Enter');
    await ui.page.getByText('There was nothing to clear').waitFor();

    await ui.button('Clear history…').press('Enter');
    await ui.press('ArrowUp', 'Enter');
    await ui.page.getByText('Nothing has finished yet').waitFor();
    await ui.dialog.waitFor({ state: 'detached' });
    await ui.press('ControlOrMeta+z', 'ControlOrMeta+z');
    await eventually(() => ui.names()).toEqual(['kept.bin', 'gone.bin']);
  });

  it('renames a finished file, checks it against a checksum, and saves it through the browser', async () => {
    const server = await serve((visit) => visit.send(file));
    await finish(server.url('/old.bin'));
    await ui.select('old.bin');
    await ui.press('F2');
    await ui.page.keyboard.insertText('new.bin');
    await ui.field('Folder').fill(path.join(ui.app.downloadFolder, 'moved'));
    await ui.press('Enter');
    await eventually(() => ui.names()).toEqual(['new.bin']);
    expect(await file.isAt(path.join(ui.app.downloadFolder, 'moved', 'new.bin'))).toBe(true);
    expect(existsSync(path.join(ui.app.downloadFolder, 'old.bin'))).toBe(false);

    await ui.fromMenu('new.bin', 'Check against a checksum');
    await ui.field('Checksum').fill('0'.repeat(64));
    await ui.press('Enter');
    await ui.dialog.getByText(`The file does not match. Its SHA-256 is ${file.hash()}`).waitFor();
    await ui.field('Checksum').fill(file.hash());
    await ui.press('Enter');
    await ui.dialog.getByText('The file matches this SHA-256').waitFor();
    await audit(ui.page, 'Check against a checksum');
    await ui.press('Escape');
    await ui.says('new.bin', 'checksum verified');

    await ui.press('Enter');
    const saved = path.join(ui.app.browserFolder, 'new.bin');
    await eventually(() => existsSync(saved) && readFileSync(saved).length).toBe(file.size);
    expect(await file.isAt(saved)).toBe(true);
  });

  it('gives each view its own buttons, and remembers its sort and compact rows across a reload', async () => {
    await ui.seed(idleLinks('b', 'c', 'a'));
    expect(await ui.button('Start now').count()).toBe(0);
    await ui.place('Waiting').click();
    await ui.button('Start now').waitFor();
    await ui.page.getByRole('button', { name: /^Name/ }).click();
    await ui.button('More').click();
    await ui.choose('Compact rows');
    await eventually(async () => (await ui.row('a').boundingBox())?.height).toBe(34);

    await ui.page.reload();
    await eventually(() => ui.names()).toEqual(['a', 'c', 'b']);
    await ui.place('Waiting').click();
    await eventually(() => ui.names()).toEqual(['a', 'b', 'c']);
    expect((await ui.row('a').boundingBox())?.height).toBe(34);
  });

  it('keeps the start and the end of a long right-to-left name, and shows a limit as it was set', async () => {
    await ui.seed(idleLinks(`התחלה ${'מילה '.repeat(24)}סוף.pdf`));
    const name = ui.rows.locator('[data-tail]');
    expect(await name.getAttribute('data-tail')).toMatch(/סוף\.pdf$/);
    const startsAtTheRight = await name.evaluate((box) => {
      const firstLetter = new Range();
      firstLetter.setStart(box.firstElementChild!.firstChild!, 0);
      firstLetter.setEnd(box.firstElementChild!.firstChild!, 1);
      return Math.abs(firstLetter.getBoundingClientRect().right - box.getBoundingClientRect().right) < 2;
    });
    expect(startsAtTheRight).toBe(true);

    await ui.app.call('setSettings', { limit: 1024 ** 2 });
    await ui.button('Limit: 1 MiB/s').waitFor();
  });
}
