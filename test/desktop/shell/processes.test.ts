import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { MiB, SampleFile, serve } from '../../servers/index.ts';
import { until } from '../../support/until.ts';
import type { App } from '../app.ts';
import { findElectron, projectRoot, sandboxFlags } from '../computer.ts';
import { describeDesktop } from '../launch.ts';
import { answerDialogs, halfDownloaded, halfServed, isShown, recordEvents } from './probes.ts';
import { untilState, windowOf } from './probes.ts';
import { shareApp } from './shared-app.ts';

describeDesktop('beside the open app', () => {
  let app: App;
  shareApp((launched) => (app = launched));
  const row = (name: string) => app.page.getByRole('row', { name });
  const untilWhole = (file: SampleFile, name: string) =>
    until(() => file.isAt(path.join(app.downloadFolder, name)).catch(() => false));

  it('winch add shows at once, and downloads there', async () => {
    const { url, gate, file } = await halfServed(app, 'added.bin');
    await app.winch('add', url);
    await row('added.bin').waitFor();
    gate.open();
    await untilWhole(file, 'added.bin');
  });

  it("winch get shares the history, and its end leaves the app's downloads running", async () => {
    const ours = await halfDownloaded(app, 'ours.bin');
    const theirs = await halfServed(app, 'theirs.bin');
    const get = app.winch('get', theirs.url);
    await row('theirs.bin').waitFor();
    theirs.gate.open();
    await get;
    expect(await theirs.file.isAt(theirs.path)).toBe(true);
    ours.gate.open();
    await untilState(app, ours.id, 'finished');
  });

  it('a second start hands over its links and files, hears of the bad ones, and ends', async () => {
    const file = new SampleFile(MiB);
    const server = await serve((visit) => visit.send(file));
    const { folder, env } = app.computer;
    writeFileSync(path.join(folder, 'list.txt'), server.url('/listed.bin'));
    const [events, dialogs] = [await recordEvents(app, 'shell'), await answerDialogs(app, 'yes')];
    await (await windowOf(app)).evaluate((window) => window.hide());

    const given = ['rtsp://me:secret@127.0.0.1/a', server.url('/second.bin'), 'list.txt', 'absent.txt'];
    await promisify(execFile)(findElectron(), [...sandboxFlags, projectRoot, ...given], { env, cwd: folder });

    await untilWhole(file, 'second.bin');
    await until(() => isShown(app));
    const { base64 } = await until(async () => (await events()).find(({ what }) => what === 'file-opened'));
    expect(atob(base64)).toBe(server.url('/listed.bin'));
    expect((await until(async () => (await dialogs())[0])).detail.split('\n')).toEqual([
      'rtsp://127.0.0.1/a: Only http, https, ftp, sftp and magnet links can be downloaded',
      `${path.join(folder, 'absent.txt')}: This is neither a link nor a file`,
    ]);
  });

  it('a magnet link from the system opens the Add dialog, and starts nothing', async () => {
    const magnet = `magnet:?xt=urn:btih:${'0'.repeat(40)}&dn=Linux`;
    await app.page.keyboard.press('Escape');
    await promisify(execFile)(findElectron(), [...sandboxFlags, projectRoot, magnet], {
      env: app.computer.env,
    });
    await until(async () => (await app.page.getByLabel('Links', { exact: true }).inputValue()) === magnet);
    await app.page.keyboard.press('Escape');
    expect(await app.call('queryIds', { search: 'Linux' })).toEqual([]);
  });

  it('winch get outlives the app, and a first start takes its links and files', async () => {
    const { url, gate, file, path: saved } = await halfServed(app, 'outlives.bin');
    const get = app.winch('get', url);
    await gate.reached;
    await app.quit();

    const list = path.join(app.computer.folder, 'first.txt');
    writeFileSync(list, 'http://127.0.0.1:1/in-the-list.bin');
    const first = await serve((visit) => visit.send(file));
    await app.start([first.url('/first.bin'), list]);
    await untilWhole(file, 'first.bin');
    await app.page.getByRole('dialog').getByText('in-the-list.bin').first().waitFor();

    // The engine is now the command's, and the app takes over when that ends.
    const later = await halfDownloaded(app, 'later.bin');
    gate.open();
    await get;
    expect(await file.isAt(saved)).toBe(true);
    later.gate.open();
    await untilWhole(later.file, 'later.bin');
  });
});
