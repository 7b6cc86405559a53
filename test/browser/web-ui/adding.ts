import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { audit } from '../../desktop/window/audit.ts';
import { eventually, idleLinks, type Driver } from '../../desktop/window/driver.ts';
import { SampleFile, serve } from '../../servers/index.ts';

export function adding(ui: Driver) {
  const file = new SampleFile(300_000);
  const saved = (...parts: string[]) => path.join(ui.app.downloadFolder, ...parts);
  const named = {
    'content-disposition': 'attachment; filename="report.zip"',
    'content-type': 'application/zip',
  };
  const pageOf = (title: string, ...links: string[]) =>
    `<!doctype html><title>${title}</title>${links.map((link) => `<a href="${link}">${link}</a>`).join('\n')}`;

  it('shows what a one-time link is without spending it, and takes Enter in Checksum', async () => {
    const server = await serve((visit) =>
      visit.number === 1 ? visit.send(file, { headers: named }) : visit.reply(410),
    );
    await ui.openAdd(server.url('/get?ticket=1'));
    await ui.dialog.getByText('report.zip').waitFor();
    await ui.dialog.getByText('300 kB · application/zip · Can resume · Fits on the disk').waitFor();
    await audit(ui.page, 'a link that was looked at');

    await ui.unfoldOptions();
    await ui.field('Checksum').fill(`${'0'.repeat(64)}  other.zip\n${file.hash()}  report.zip`);
    await ui.press('Enter');
    await ui.says('report.zip', 'checksum verified');
    expect(await file.isAt(saved('report.zip'))).toBe(true);
  });

  it('leaves nothing when it is cancelled, and sends nothing with looking turned off', async () => {
    const server = await serve((visit) => visit.send(file, { headers: named, silentAfter: 100_000 }));
    await ui.openAdd(server.url('/get'));
    await ui.dialog.getByText('report.zip').waitFor();
    await ui.press('Escape');
    await eventually(() => server.open).toBe(0);
    expect(await ui.downloads()).toEqual([]);
    expect(existsSync(saved()) ? readdirSync(saved()) : []).toEqual([]);

    await ui.button('Settings').click();
    await ui.field('Look at a link before adding it').uncheck();
    await eventually(async () => (await ui.app.call('getSettings', {})).previewLinks).toBe(false);
    await ui.openAdd(server.url('/other.zip'));
    await ui.dialog.getByRole('list', { name: 'What will be added' }).waitFor();
    expect(server.visits).toHaveLength(1);
  });

  it('names the format of a list, and offers a recent folder', async () => {
    await ui.app.call('add', {
      requests: [{ url: idleLinks('a.zip')[0], folder: saved('Music') }],
      start: 'paused',
    });
    await ui.openAdd(['#EXTM3U', ...idleLinks('one.mp3', 'two.mp3')].join('\n'));
    await ui.dialog.getByText(/^Read as .*playlist/).waitFor();
    await ui.button('Music', ui.dialog).press('Space');
    await ui.field('Add paused').check();
    await ui.confirmAdd();
    expect((await ui.downloads()).map(({ folder }) => folder)).toEqual(Array(3).fill(saved('Music')));
  });

  it('offers the files of a directory index behind a login in the picker, by keyboard', async () => {
    const names = ['beach.jpg', 'café-1.jpg', 'café-2.jpg', 'café-3.jpg', 'café.txt'];
    const server = await serve((visit) => {
      if (visit.headers.authorization !== `Basic ${btoa('reader:sesame')}`)
        return visit.reply(401, { 'www-authenticate': 'Basic realm="files"' });
      if (visit.path !== '/album/') return visit.send(file);
      return visit.reply(
        200,
        { 'content-type': 'text/html; charset=utf-8' },
        pageOf('Index of /album/', ...names),
      );
    });
    await ui.openAdd(server.url('/album/'));
    await ui.press('Enter');
    const picker = ui.dialog.last();
    await picker.getByText(/wants you to sign in/).waitFor();
    await ui.type('reader', 'sesame\n');
    await picker.getByText('5 of 5 chosen').waitFor();
    await audit(ui.page, 'the picker');

    await ui.type('cafe', 'I');
    await picker.getByText('3 of 5 chosen').waitFor();
    await ui.press('Tab', 'Tab', 'ArrowDown', 'Space', 'Enter');
    await ui.rows.getByText('All 2 finished').waitFor();
    expect((await ui.names()).slice(1)).toEqual(['café-1.jpg', 'café-3.jpg']);
    for (const download of await ui.downloads()) expect(await file.isAt(download.path)).toBe(true);
  });

  it('offers the files that a web page links to', async () => {
    const server = await serve((visit) =>
      visit.path === '/releases'
        ? visit.reply(200, { 'content-type': 'text/html' }, pageOf('Releases', '/tool.zip', '/notes.pdf'))
        : visit.send(file),
    );
    await ui.openAdd(server.url('/releases'));
    await ui.dialog.getByText(/text\/html/).waitFor();
    await ui.button('Choose files…').click();
    await ui.page.getByRole('option', { name: 'notes.pdf' }).click();
    await ui.button('Add 1 file').click();
    await ui.says('tool.zip', 'Finished');
    expect(await ui.names()).toEqual(['tool.zip']);
  });
}
