import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { until } from '../../support/until.ts';
import { eventually, idleLinks, type Driver } from './driver.ts';
import { upTo } from './stalling.ts';

export function remedies(ui: Driver) {
  const file = new SampleFile(8 * MiB);
  const saved = (name: string) => path.join(ui.app.downloadFolder, name);

  it('replaces a link that has expired, and keeps the bytes so far', async () => {
    const old = await serve((visit) => visit.send(file, upTo(5 * MiB, visit)));
    const fresh = await serve((visit) => visit.send(file));
    const ids = await ui.seed([old.url('/signed.bin')], 'queued');
    await until(async () => (await ui.downloads())[0].received === 5 * MiB);
    await ui.app.call('pause', { ids });
    old.answer = (visit) => visit.reply(403);
    await ui.app.call('resume', { ids });

    await ui.says('signed.bin', 'The link has expired');
    await ui.button('Replace link', ui.row('signed.bin')).click();
    await ui.field('New link').fill('not a link');
    await ui.press('Enter');
    await eventually(() => ui.description(ui.field('New link'))).toContain('This is not a link');
    await ui.field('New link').fill(fresh.url('/signed.bin'));
    await ui.press('Enter');
    await ui.says('signed.bin', 'Finished');
    expect(await file.isAt(saved('signed.bin'))).toBe(true);
    expect((await ui.app.call('details', { id: ids[0] })).log.map(({ what }) => what)).not.toContain(
      'restarted',
    );
  });

  it('signs in', async () => {
    const server = await serve((visit) =>
      visit.headers.authorization === `Basic ${btoa('reader:open sesame')}`
        ? visit.send(file)
        : visit.reply(401, { 'www-authenticate': 'Basic realm="files"' }),
    );
    await ui.add(server.url('/private.bin'));
    await ui.button('Sign in', ui.row('private.bin')).click();
    await ui.field('User name').fill('reader');
    await ui.field('Password').fill('open sesame');
    await ui.press('Enter');
    await ui.says('private.bin', 'Finished');
    expect(await file.isAt(saved('private.bin'))).toBe(true);
  });

  it('keeps a web page that came instead of a file, if told to', async () => {
    const html = '<!doctype html><html><title>Sign in</title></html>';
    const server = await serve((visit) => visit.reply(200, { 'content-type': 'text/html' }, html));
    await ui.add(server.url('/setup.zip'));
    await ui.button('Keep the page', ui.details).click();
    await ui.rows.getByText('Finished').waitFor();
    expect(readFileSync((await ui.downloads())[0].path, 'utf8')).toBe(html);
  });

  it('chooses another folder for one that has gone', async () => {
    const gate = new Gate(MiB);
    const server = await serve((visit) => visit.send(file, { gate }));
    const [vanishing, other] = [scratchFolder(), scratchFolder()];
    await ui.app.call('add', { requests: [{ url: server.url('/moved.bin'), folder: vanishing }] });
    await until(async () => (await ui.downloads())[0].received > 0);
    rmSync(vanishing, { recursive: true });
    gate.open();
    await ui.says('moved.bin', 'The folder is missing');

    await ui.app.electron.evaluate(({ dialog }, folder) => {
      dialog.showOpenDialog = async () => ({ canceled: false, filePaths: [folder] });
    }, other);
    await ui.button('Choose folder', ui.row('moved.bin')).click();
    await ui.says('moved.bin', 'Finished');
    expect(await file.isAt(path.join(other, 'moved.bin'))).toBe(true);
  });

  it('says why it is waiting to try again, and counts down', async () => {
    const server = await serve((visit) => visit.reply(503, { 'retry-after': '50' }));
    await ui.seed([server.url('/busy.bin')], 'queued');
    const status = ui.row('busy.bin').getByText(/^Trying again in \d+ sec\. The server is too busy/);
    const first = await status.textContent();
    await eventually(() => status.textContent()).not.toBe(first);
  });

  it('shows a command that the engine refused', async () => {
    await ui.seed(idleLinks('stuck'));
    await ui.fromMenu('stuck', 'Replace link');
    await ui.app.call('remove', { ids: await ui.app.call('queryIds', {}) });
    await ui.field('New link').fill(idleLinks('new')[0]);
    await ui.press('Enter');
    await ui.dialog.getByRole('alert').waitFor();
    expect(await ui.field('New link').inputValue()).toBe(idleLinks('new')[0]);
  });
}
