// What the page can do only with the desktop shell, or only as the machine's own user.
import { X509Certificate } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { makeCertificate } from '../../servers/certificate.ts';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { standIn } from '../shell/probes.ts';
import { audit } from './audit.ts';
import { eventually, type Driver } from './driver.ts';

export function desktopOnly(ui: Driver) {
  const file = new SampleFile(4 * MiB);

  it('remembers a trusted certificate, a browser’s user agent and a login for the host, until told to forget', async () => {
    const tls = makeCertificate(scratchFolder());
    const server = await serve(
      (visit) => {
        if (!visit.headers['user-agent']?.startsWith('Mozilla/')) return visit.reply(403);
        return visit.headers.authorization === `Basic ${btoa('reader:sesame')}`
          ? visit.send(file)
          : visit.reply(401, { 'www-authenticate': 'Basic realm="nas"' });
      },
      { tls },
    );
    await ui.seed([server.url('/first.bin')], 'queued');
    await ui.select('first.bin');
    await ui.button('Trust this server…', ui.details).click();
    const hex = new X509Certificate(tls.cert).fingerprint256.replaceAll(':', '').toLowerCase();
    await ui.dialog.getByText(`sha256=${hex}`).waitFor();
    await audit(ui.page, 'Trust');
    await ui.press('Tab', 'Tab', 'Enter');

    await ui.button('Try as a browser', ui.details).click();
    await ui.button('Sign in', ui.details).click();
    await ui.dialog.waitFor();
    await ui.type('reader', 'sesame', ' \n');
    await ui.says('first.bin', 'Finished');
    await ui.dialog.waitFor({ state: 'detached' });
    await ui.seed([server.url('/second.bin')], 'queued');
    await ui.says('second.bin', 'Finished');

    const host = `127.0.0.1:${server.port}`;
    await ui.button('Settings').click();
    await ui.unfold('Sites');
    await ui.button(`Edit ${host}`).click();
    await ui.dialog.getByLabel('Connections').fill('2');
    await audit(ui.page, 'a site');
    await ui.press('Enter');
    await ui.page
      .getByText('Signs in as reader · At most 2 connections · Its own user agent · Trusted')
      .waitFor();
    await ui.button(`Forget ${host}`).click();
    await eventually(() => ui.app.call('getHostSettings', {})).toEqual([]);
  });

  it('opens the Add dialog with the clipboard’s link, and sends nothing before Add', async () => {
    const server = await serve((visit) => visit.send(file));
    await ui.app.electron.evaluate(
      ({ clipboard }, text) => clipboard.writeText(text),
      server.url('/copied.zip'),
    );
    await ui.press('ControlOrMeta+n');
    await ui.dialog.getByRole('list', { name: 'What will be added' }).getByText('copied.zip').waitFor();
    expect(server.visits).toEqual([]);
    await ui.press('Enter');
    await ui.says('copied.zip', 'Finished');
  });

  it('goes on from a browser’s unfinished file that is dropped on a download, and drags the result out', async () => {
    const server = await serve((visit) => visit.send(file));
    const unfinished = path.join(scratchFolder(), 'Unconfirmed 4711.crdownload');
    writeFileSync(unfinished, Buffer.concat([...file.slices(0, 3 * MiB, MiB)]));
    await ui.seed([server.url('/taken-over.iso')]);
    const { x, y } = (await ui.row('taken-over.iso').boundingBox())!;
    const devTools = await ui.page.context().newCDPSession(ui.page);
    const data = { items: [], files: [unfinished], dragOperationsMask: 1 };
    for (const type of ['dragEnter', 'dragOver', 'drop'] as const)
      await devTools.send('Input.dispatchDragEvent', { type, x: x + 80, y: y + 20, data });
    await ui.says('taken-over.iso', 'Finished');
    const saved = path.join(ui.app.downloadFolder, 'taken-over.iso');
    expect(await file.isAt(saved)).toBe(true);
    expect(server.visits.some(({ asked }) => (asked?.start ?? 0) > 2 * MiB)).toBe(true);

    const dragged = await ui.app.electron.evaluateHandle(({ BrowserWindow }) => {
      const files: string[] = [];
      BrowserWindow.getAllWindows()[0].webContents.startDrag = (item) => void files.push(...item.files!);
      return files;
    });
    await ui.row('taken-over.iso').dispatchEvent('dragstart');
    await eventually(() => dragged.jsonValue()).toEqual([saved]);
  });

  it('opens in the system’s browser a link that gave a page', async () => {
    const server = await serve((visit) =>
      visit.reply(200, { 'content-type': 'text/html' }, '<!doctype html><title>Sign in</title>'),
    );
    const opened = await standIn(ui.app, 'shell.openExternal');
    await ui.add(server.url('/setup.zip'));
    await ui.button('Open in browser', ui.details).click();
    await eventually(opened).toEqual([server.url('/setup.zip')]);
  });

  // Quitting is the choice here, so that nothing could ever be asked of the system.
  it('counts down when the queue ends, and can be stopped', async () => {
    const gate = new Gate(0);
    const server = await serve((visit) => visit.send(file, { gate }));
    await ui.seed([server.url('/last.bin')], 'queued');
    await ui.button('When done').press('Enter');
    await ui.press('ArrowDown', 'Enter');
    await ui.button('When done: Quit Winch').waitFor();
    gate.open();
    await ui.dialog.getByText(/^Winch quits in /).waitFor();
    await audit(ui.page, 'the countdown');
    await ui.press('Enter');
    await ui.button('When done').waitFor();
  });
}
