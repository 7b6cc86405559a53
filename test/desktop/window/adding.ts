import path from 'node:path';
import { expect, it } from 'vitest';
import { SampleFile, serve } from '../../servers/index.ts';
import { eventually, idleLinks, type Driver } from './driver.ts';

export function adding(ui: Driver) {
  const file = new SampleFile(300_000);
  const saved = (...parts: string[]) => path.join(ui.app.downloadFolder, ...parts);

  async function drop(name: string, content: Buffer) {
    const dataTransfer = await ui.page.evaluateHandle(
      ({ name, bytes }) => {
        const data = new DataTransfer();
        data.items.add(new File([new Uint8Array(bytes)], name));
        return data;
      },
      { name, bytes: [...content] },
    );
    await ui.page.dispatchEvent('main', 'drop', { dataTransfer });
  }

  it('takes a paste anywhere, sends nothing until Enter, and reports the line that it did not understand', async () => {
    const server = await serve((visit) => visit.send(file));
    const list = [server.url('/one.zip'), 'rtsp://127.0.0.1/two.zip', server.url('/three.zip')].join('\n');
    await ui.app.electron.evaluate(({ clipboard }, text) => clipboard.writeText(text), list);
    await ui.press('ControlOrMeta+v');
    await ui.dialog.getByText('2 downloads').waitFor();
    await ui.dialog.getByText(/^Line 2: /).waitFor();
    expect(server.visits).toEqual([]);

    await ui.press('Enter');
    for (const name of ['one.zip', 'three.zip']) {
      await ui.says(name, 'Finished');
      expect(await file.isAt(saved(name))).toBe(true);
    }
    await ui.rows.getByText('All 2 finished').waitFor();
  });

  it('uses the folder, name, checksum, mirrors, headers and limit that it is given', async () => {
    const server = await serve((visit) => visit.send(file));
    await ui.openAdd(server.url('/get?id=1'));
    await ui.unfoldOptions();
    await ui.field('Folder').fill(saved('chosen'));
    await ui.field('Name').fill('named.iso');
    await ui.field('Checksum').fill(`${'0'.repeat(64)}  other.iso\n${file.hash()}  named.iso`);
    await ui.field('Mirrors').fill(server.url('/mirror'));
    await ui.field('Headers').fill('X-Ticket: 42');
    await ui.dialog.getByLabel('Speed limit').fill('2.5');
    await ui.confirmAdd();

    await ui.says('named.iso', 'checksum verified');
    await ui.details.getByText('Verified by your SHA-256').waitFor();
    expect(await file.isAt(saved('chosen', 'named.iso'))).toBe(true);
    expect(server.visits.at(-1)!.headers['x-ticket']).toBe('42');
    const [{ id, limit }] = await ui.downloads();
    expect(limit).toBe(2_500_000);
    expect((await ui.app.call('details', { id })).sources.map(({ url }) => url)).toContain(
      server.url('/mirror'),
    );
  });

  it('explains each bad value beside its field, keeps what was typed, and then waits for the start time', async () => {
    await ui.openAdd(idleLinks('later.bin')[0]);
    await ui.unfoldOptions();
    await ui.field('Checksum').fill('sha256=abc');
    await ui.field('Headers').fill('Accept: */*\nno colon');
    await ui.field('Start time').fill('2099-01-02T03:04');
    await ui.unfoldOptions();
    await ui.button('Add', ui.dialog).click();

    await eventually(() => ui.description(ui.field('Headers'))).toContain(
      'Line 2: Write a header as Name: value',
    );
    expect(await ui.description(ui.field('Checksum'))).toContain('64');
    expect(await ui.field('Checksum').inputValue()).toBe('sha256=abc');
    expect(await ui.downloads()).toEqual([]);

    await ui.field('Checksum').fill('');
    await ui.field('Headers').fill('');
    await ui.field('Folder').fill(path.join(process.execPath, 'inside-a-file'));
    await ui.button('Add', ui.dialog).click();
    await eventually(() => ui.field('Folder').getAttribute('aria-invalid')).toBe('true');

    await ui.field('Folder').fill('');
    await ui.confirmAdd();
    await ui.says('later.bin', /^Starts at .*2099/);
  });

  it('points out links that are already in the list, and can skip them', async () => {
    const [known, fresh] = idleLinks('known.zip', 'fresh.zip');
    await ui.seed([known]);
    await ui.openAdd(`${known}\n${fresh}`);
    await ui.dialog.getByText('Already in the list, paused').waitFor();
    await ui.dialog.getByLabel(/^Skip the link/).check();
    await ui.field('Add paused').check();
    await ui.confirmAdd();
    await eventually(() => ui.names()).toEqual(['fresh.zip', 'known.zip']);
  });

  it('expands a pattern only when asked, with a preview', async () => {
    await ui.openAdd('http://127.0.0.1:9/img[001-120].jpg');
    const preview = ui.dialog.getByRole('list', { name: 'What will be added' });
    await ui.dialog.getByRole('status').getByText('img[001-120].jpg').waitFor();
    await ui.dialog.getByLabel(/^Expand patterns/).check();
    await preview.getByText('img002.jpg').waitFor();
    await ui.field('Add paused').check();
    await ui.confirmAdd();
    await eventually(() => ui.place('All').textContent()).toMatch(/\b120\b/);
  });

  it('takes the links out of a copied part of a web page', async () => {
    const html = `<p>Get <a href="${idleLinks('manual.pdf')[0]}">the manual</a></p>`;
    await ui.page.evaluate((html) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData('text/plain', 'Get the manual');
      clipboardData.setData('text/html', html);
      document.body.dispatchEvent(new ClipboardEvent('paste', { clipboardData, bubbles: true }));
    }, html);
    await ui.field('Add paused').check();
    await ui.confirmAdd();
    await eventually(() => ui.names()).toEqual(['manual.pdf']);
  });

  it('takes a cURL command with its headers', async () => {
    const server = await serve((visit) =>
      visit.headers.cookie === 'a=1' ? visit.send(file) : visit.reply(403),
    );
    await ui.add(`curl '${server.url('/members.bin')}' \\\n  -H 'Cookie: a=1'`);
    await ui.says('members.bin', 'Finished');
    expect(await file.isAt(saved('members.bin'))).toBe(true);
  });

  it('takes dropped files: a UTF-16 list, a saved page and a Metalink', async () => {
    const server = await serve((visit) => visit.send(file));
    await drop('list.txt', Buffer.from(`\ufeff${server.url('/listed.bin')}\r\n`, 'utf16le'));
    await drop('page.html', Buffer.from(`<!doctype html><a href="${server.url('/linked.zip')}">Get it</a>`));
    await drop(
      'set.meta4',
      Buffer.from(`<metalink xmlns="urn:ietf:params:xml:ns:metalink"><file name="described.iso">
        <hash type="sha-256">${file.hash()}</hash><url>${server.url('/x')}</url></file></metalink>`),
    );
    await ui.dialog.getByText('3 downloads').waitFor();
    await ui.confirmAdd();
    for (const name of ['listed.bin', 'linked.zip', 'described.iso']) {
      await ui.says(name, 'Finished');
      expect(await file.isAt(saved(name))).toBe(true);
    }
    await ui.select('described.iso');
    await ui.details.getByText('Verified by the Metalink’s SHA-256').waitFor();
  });
}
