import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { Gate, SampleFile, serve } from '../../servers/index.ts';
import { until } from '../../support/until.ts';
import type { App } from '../app.ts';
import { describeDesktop } from '../launch.ts';
import { catchNotifications, clickMenu, downloaded, halfDownloaded, isShown } from './probes.ts';
import { recordEvents, standIn, untilState, windowOf } from './probes.ts';
import { shareApp } from './shared-app.ts';

describeDesktop('the app on the desktop', () => {
  let app: App;
  shareApp((launched) => (app = launched));
  const untilSome = (list: () => Promise<unknown[]>) => until(async () => (await list()).length > 0);

  it('tells of a finished download, and reveals it on a click', async () => {
    const notifications = await catchNotifications(app);
    const events = await recordEvents(app, 'shell');
    const { id } = await downloaded(app, 'report.pdf');
    await untilSome(notifications.list);
    expect(await notifications.list()).toEqual([{ title: 'Download finished', body: 'report.pdf' }]);

    await (await windowOf(app)).evaluate((window) => window.hide());
    await notifications.clickLast();
    await untilSome(events);
    expect(await events()).toEqual([{ what: 'reveal', id }]);
    await until(() => isShown(app));
  });

  it('tells of a batch once, when it is over, and meanwhile of a failure outside it', async () => {
    const notifications = await catchNotifications(app);
    const gate = new Gate(0);
    const server = await serve((visit) =>
      visit.path.includes('lost')
        ? visit.reply(404)
        : visit.send(SampleFile.of('bytes'), visit.path === '/slow.bin' ? { gate } : {}),
    );
    const names = ['slow', 'lost', ...Array.from({ length: 20 }, (_, index) => index)];
    const ids = await app.call('add', {
      requests: names.map((name) => ({ url: server.url(`/${name}.bin`) })),
    });
    await untilState(app, ids.at(-1), 'finished');
    await app.call('add', { requests: [{ url: server.url('/lost-alone.bin') }] });
    await untilSome(notifications.list);
    gate.open();

    await until(async () => (await notifications.list()).length > 1);
    expect(await notifications.list()).toEqual([
      { title: 'Download failed', body: expect.stringMatching(/^lost-alone.bin\nThe file was not found/) },
      { title: '21 downloads finished, 1 failed', body: expect.stringMatching(/^lost.bin, .*and 19 more$/) },
    ]);
  });

  it('shows progress and stays awake while downloading, until the menu pauses all', async () => {
    const bar = await standIn(app, 'BrowserWindow.prototype.setProgressBar');
    const tips = await standIn(app, 'Tray.prototype.setToolTip');
    const awake = () =>
      app.electron.evaluate(({ powerSaveBlocker }) =>
        Array.from({ length: 50 }, (_, id) => powerSaveBlocker.isStarted(id)).includes(true),
      );
    const { id, gate } = await halfDownloaded(app);
    await until(async () => (await bar()).some((share) => share > 0.25 && share <= 0.5));
    expect((await tips()).at(-1)).toMatch(/^Winch: 1 download at /);
    expect(await awake()).toBe(true);

    await clickMenu(app, 'pauseAll');
    await untilState(app, id, 'paused');
    await until(async () => (await bar()).at(-1) === -1);
    expect(await awake()).toBe(false);

    gate.open();
    await clickMenu(app, 'resumeAll');
    await untilState(app, id, 'finished');
  });

  it('opens new connections when the computer wakes', async () => {
    await app.call('setSettings', { silenceSeconds: 3600 });
    const { id, server, file } = await halfDownloaded(app, 'woken.bin');
    server.answer = (visit) => visit.send(file);
    await app.electron.evaluate(({ powerMonitor }) => powerMonitor.emit('resume'));
    expect(await file.isAt((await untilState(app, id, 'finished')).path)).toBe(true);
  });

  it('follows the theme setting', async () => {
    for (const theme of ['dark', 'light'] as const) {
      await app.call('setSettings', { theme });
      await app.page.waitForFunction((name) => matchMedia(`(prefers-color-scheme: ${name})`).matches, theme);
      expect(await app.electron.evaluate(({ nativeTheme }) => nativeTheme.themeSource)).toBe(theme);
    }
  });

  it.runIf(process.platform === 'linux')(
    'starts at login by an autostart entry, while that is on',
    async () => {
      const folder = path.join(app.computer.env.XDG_CONFIG_HOME, 'autostart');
      const entries = () =>
        existsSync(folder)
          ? readdirSync(folder).map((name) => readFileSync(path.join(folder, name), 'utf8'))
          : [];
      expect(entries()).toEqual([]);
      await app.call('setSettings', { startAtLogin: true });
      expect(await until(() => entries()[0])).toMatch(/^Exec=.*electron" .* "--at-login"$/m);
      await app.call('setSettings', { startAtLogin: false });
      await until(() => readdirSync(folder).length === 0);
    },
  );

  it('offers a copied link, but not prose or what it copied itself, and looks only while that is on', async () => {
    const { id } = await downloaded(app, 'copied.bin');
    const events = await recordEvents(app, 'shell');
    const copy = (text: string) => app.electron.evaluate(({ clipboard }, t) => clipboard.writeText(t), text);
    const looks = await app.electron.evaluateHandle(({ clipboard }) => {
      const { readText } = clipboard;
      const looks = { count: 0 };
      clipboard.readText = () => (looks.count++, readText.call(clipboard));
      return looks;
    });
    const count = () => looks.evaluate(({ count }) => count);
    const afterALook = async (action: Promise<unknown>) => {
      await action;
      const before = await count();
      await until(async () => (await count()) > before);
    };

    await copy('http://127.0.0.1:1/before');
    expect(await count()).toBe(0);
    await afterALook(app.call('setSettings', { offerCopiedLinks: true }));
    expect(await app.electron.evaluate(() => process.getActiveResourcesInfo())).toContain('Timeout');
    await afterALook(copy('see http://127.0.0.1:1/prose'));
    await afterALook(app.callBridge('shell', 'copyLinks', { ids: [id] }));
    await copy(' http://127.0.0.1:1/wanted\n');
    await untilSome(events);
    expect(await events()).toEqual([{ what: 'link-copied', text: 'http://127.0.0.1:1/wanted' }]);
    await app.call('setSettings', { offerCopiedLinks: false });
    await until(() => app.electron.evaluate(() => !process.getActiveResourcesInfo().includes('Timeout')));
  });

  it('takes a file that macOS, or the menu, opens with it', async () => {
    const events = await recordEvents(app, 'shell');
    const file = path.join(app.computer.folder, 'list.txt');
    writeFileSync(file, 'http://127.0.0.1:1/listed');
    await app.electron.evaluate(
      ({ app }, name) => app.emit('open-file', { preventDefault() {} }, name),
      file,
    );
    await standIn(app, 'dialog.showOpenDialog', { filePaths: [file] });
    await clickMenu(app, 'openList');
    await until(async () => (await events()).length === 2);
    expect(await events()).toEqual(
      Array(2).fill({ what: 'file-opened', base64: btoa('http://127.0.0.1:1/listed') }),
    );
  });

  it("sends the menu's actions to the page", async () => {
    const events = await recordEvents(app, 'shell');
    const actions = ['find', 'settings', 'export', 'add'];
    for (const action of actions) await clickMenu(app, action);
    await until(async () => (await events()).length === actions.length);
    expect(await events()).toEqual(actions.map((action) => ({ what: 'menu', action })));
  });
});
