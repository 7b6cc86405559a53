import path from 'node:path';
import { expect, it } from 'vitest';
import { SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { eventually, type Driver } from './driver.ts';

export function settings(ui: Driver) {
  const saved = () => ui.app.call('getSettings', {});

  async function enter(label: string, text: string) {
    await ui.page.getByRole('textbox', { name: label, exact: true }).fill(text);
    await ui.press('Enter');
  }

  it('applies each at once, and shows what the command line sets', async () => {
    await ui.press('ControlOrMeta+,');
    await enter('Downloads at once', '7');
    await enter('Connections', '5');
    await enter('Speed limit', '1.5');
    await ui.unfold('Network');
    await enter('Retries', '0');
    await enter('Timeout for connecting', '11');
    await enter('Timeout for silence', '12');
    await enter('Proxy', 'socks5://127.0.0.1:9');
    await ui.field('Start at login').check();
    await ui.field('Dark').check();
    await eventually(saved).toMatchObject({
      downloadsAtOnce: 7,
      connections: 5,
      limit: 1_500_000,
      retries: 0,
      connectSeconds: 11,
      silenceSeconds: 12,
      proxy: expect.stringContaining('socks5://127.0.0.1:9'),
      startAtLogin: true,
      theme: 'dark',
    });
    await eventually(() => ui.page.evaluate(() => getComputedStyle(document.body).colorScheme)).toBe('dark');

    await ui.app.winch('config', 'set', 'connections', '9');
    await eventually(() => ui.field('Connections').inputValue()).toBe('9');
  });

  it('keeps a switch where it was put while another setting changes', async () => {
    await ui.button('Settings').click();
    // Without its change event the engine does not hear of it, as in the moment before the engine has answered.
    await ui.field('Compact rows').evaluate((input) => {
      const swallow = (event) => event.stopPropagation();
      input.addEventListener('change', swallow, { once: true });
      input.click();
    });
    await ui.app.call('setSettings', { connections: 9 });
    await eventually(() => ui.field('Connections').inputValue()).toBe('9');
    expect((await saved()).compactRows).toBe(false);
    expect(await ui.field('Compact rows').isChecked()).toBe(true);
  });

  it('explains a bad value beside its field, and keeps it there while others change', async () => {
    await ui.button('Settings').click();
    await enter('Connections', '99');
    await ui.unfold('Network');
    await enter('Retries', '3');
    await eventually(saved).toMatchObject({ connections: 16, retries: 3 });
    expect(await ui.description(ui.field('Connections'))).toContain('Must be a whole number from 1 to 16');
    expect(await ui.field('Connections').inputValue()).toBe('99');
  });

  it('saves to the default folder, and to a folder for each kind', async () => {
    const file = new SampleFile(1000);
    const server = await serve((visit) => visit.send(file));
    const folder = scratchFolder();
    await ui.button('Settings').click();
    await enter('Default folder', folder);
    await ui.field('A folder for each kind').check();
    await enter('Video folder', 'Films');
    await eventually(saved).toMatchObject({ folder, videoFolder: 'Films' });
    await ui.add(server.url('/clip.mp4'));
    await ui.says('clip.mp4', 'Finished');
    expect(await file.isAt(path.join(folder, 'Films', 'clip.mp4'))).toBe(true);
  });

  it('says when the port for remote control is taken, and then shows the address and the token', async () => {
    const squatter = await serve((visit) => visit.reply(404));
    await ui.button('Settings').click();
    await ui.unfold('Browser and remote control');
    await enter('Port', String(squatter.port));
    await ui.field('Remote control').check();
    await ui.page.getByText(/^Winch cannot listen: .*in use/).waitFor();

    squatter.stop();
    await ui.field('Remote control').uncheck();
    await ui.field('Remote control').check();
    const address = await ui.field('Address').inputValue();
    expect((await fetch(address)).status).toBe(200);
    await ui.button('Copy Token').click();
    await eventually(() => ui.clipboard()).toBe(new URL(address).searchParams.get('token'));
  });

  it('offers a link that is copied, once that is turned on', async () => {
    const link = 'http://127.0.0.1:9/copied.zip';
    await ui.button('Settings').click();
    expect(await ui.field('Offer to download copied links').isChecked()).toBe(false);
    await ui.field('Offer to download copied links').check();
    // What is on the clipboard when the watch begins is no news, so the link keeps changing.
    let copies = 0;
    await expect
      .poll(
        async () => {
          await ui.app.electron.evaluate(
            ({ clipboard }, text) => clipboard.writeText(text),
            `${link}?${copies++}`,
          );
          return ui.button('Download').isVisible();
        },
        { timeout: 30_000, interval: 300 },
      )
      .toBe(true);
    await ui.button('Download').click();
    expect(await ui.field('Links').inputValue()).toContain(link);
  });
}
