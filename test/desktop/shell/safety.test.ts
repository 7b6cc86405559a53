import path from 'node:path';
import { expect, it } from 'vitest';
import { serve } from '../../servers/index.ts';
import { until } from '../../support/until.ts';
import type { App } from '../app.ts';
import { projectRoot } from '../computer.ts';
import { describeDesktop } from '../launch.ts';
import { windowOf } from './probes.ts';
import { shareApp } from './shared-app.ts';

describeDesktop('the page', () => {
  let app: App;
  shareApp((launched) => (app = launched));

  it("comes from the app's own protocol, sandboxed, with two bridges and no Node", async () => {
    expect(app.page.url()).toBe('winch://app/');
    const preferences = await (await windowOf(app)).evaluate((w) => w.webContents.getLastWebPreferences());
    expect(preferences).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });
    const reach = await app.page.evaluate(() => [typeof require, typeof process, Object.keys(window.winch)]);
    expect(reach).toEqual(['undefined', 'undefined', ['engine', 'shell', 'pathOf']]);
  });

  it('runs no inline script, and fetches nothing', async () => {
    const server = await serve((visit) => visit.reply(200, { 'access-control-allow-origin': '*' }));
    await app.page.evaluate((url) => {
      window.refused = [];
      addEventListener('securitypolicyviolation', (event) => window.refused.push(event.effectiveDirective));
      document.head.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' }));
      new Image().src = url;
      fetch(url).catch(() => {});
    }, server.url());
    await expect
      .poll(() => app.page.evaluate(() => window.refused.toSorted()), { timeout: 30_000 })
      .toEqual(['connect-src', 'img-src', 'script-src-elem']);
    expect(await app.page.evaluate(() => window.ran)).toBeUndefined();
    expect(server.visits).toEqual([]);
  });

  it('is denied every permission', async () => {
    const answers = await app.page.evaluate(async () => [
      await Notification.requestPermission(),
      (await navigator.permissions.query({ name: 'geolocation' })).state,
      await navigator.clipboard.readText().catch((error) => error.name),
    ]);
    expect(answers).toEqual(['denied', 'denied', 'NotAllowedError']);
  });

  it('cannot call what is for local processes, or open a file by its path', async () => {
    await expect(app.call('runQueue', {})).rejects.toThrow('not-allowed');
    await expect(app.callBridge('shell', 'openFile', { id: process.execPath })).rejects.toThrow('unknown-id');
    await expect(app.callBridge('shell', 'openFile', { path: process.execPath })).rejects.toThrow('invalid');
  });

  it('is the only one whose bridges are answered', async () => {
    const answered = await app.electron.evaluate(
      async ({ BrowserWindow }, preload) => {
        const otherWindow = new BrowserWindow({ show: false, webPreferences: { preload } });
        await otherWindow.loadURL('winch://app/');
        globalThis.otherWindow = otherWindow;
        return otherWindow.webContents.executeJavaScript(`
          window.answers = [];
          winch.engine.listen((message) => answers.push(message));
          winch.engine.send({ id: -1, name: 'setSettings', argument: { retries: 77 } });
          answers`);
      },
      path.join(projectRoot, 'dist', 'preload', 'preload.cjs'),
    );
    expect(answered).toEqual([]);
    // An accepted port would have taken the place of the real page's, which would then hang here.
    expect((await app.call('getSettings', {})).retries).not.toBe(77);
    expect(await app.electron.evaluate(() => otherWindow.webContents.executeJavaScript('answers'))).toEqual(
      [],
    );
    await app.electron.evaluate(() => otherWindow.destroy());
  });

  it('opens no window, and goes nowhere', async () => {
    const server = await serve((visit) => visit.reply(200));
    const window = await windowOf(app);
    await window.evaluate((w) =>
      w.webContents.on('will-frame-navigate', (event) => (w.stopped = event.defaultPrevented)),
    );
    expect(await app.page.evaluate((url) => open(url), server.url())).toBeNull();
    await app.page.evaluate((url) => void (location.href = url), server.url());
    await until(() => window.evaluate((w) => w.stopped));
    expect(await window.evaluate((w) => w.webContents.getURL())).toBe('winch://app/');
    expect(server.visits).toEqual([]);
  });
});
