import Database from 'better-sqlite3';
import { rmSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { until } from '../../support/until.ts';
import { describeDesktop, launch } from '../launch.ts';
import { answerDialogs, halfDownloaded, killEngine, recordEvents, untilState, windowOf } from './probes.ts';

describeDesktop('after a crash', () => {
  it('the engine comes back, the page hears of it, and the download goes on', async () => {
    const app = await launch();
    const { id, gate, file, path } = await halfDownloaded(app);
    await app.call('watch', { id });
    const events = await recordEvents(app, 'engine');

    await killEngine(app);
    await until(async () => (await events()).some((event) => event.listChanged && event.settings));
    const heard = (await events()).length;
    gate.open();
    await untilState(app, id, 'finished');
    expect(await file.isAt(path)).toBe(true);
    await until(async () => (await events()).slice(heard).some((event) => event.details?.id === id));
  });

  it('an engine that keeps dying is reported, and tried again if the user says so', async () => {
    const app = await launch();
    const dialogs = await answerDialogs(app, 'yes');
    const answers = () => app.call('summary', {}).catch(() => false);
    for (let crash = 0; crash < 6; crash++) {
      expect(await dialogs()).toEqual([]);
      await killEngine(app);
      await until(answers);
    }
    expect(await dialogs()).toMatchObject([
      { message: 'The download engine keeps stopping', detail: expect.stringContaining('Out of luck') },
    ]);
  });

  it.skipIf(process.platform === 'win32')(
    'a newer database is named as the cause, and Quit quits',
    async () => {
      const app = await launch();
      const file = path.join(app.dataFolder, 'winch.db');
      // The engine has the old one locked, so a newer one takes its place for the next engine to find.
      for (const suffix of ['', '-wal', '-shm']) rmSync(file + suffix, { force: true });
      const database = new Database(file);
      database.pragma('user_version = 9999');
      database.close();

      await app.electron.evaluate(({ dialog }) => {
        dialog.showMessageBox = (_window, box) =>
          new Promise((answer) => (globalThis.asked = { box, answer }));
      });
      await killEngine(app);
      const box = await until(() => app.electron.evaluate(() => globalThis.asked?.box));
      expect(box).toMatchObject({
        message: 'Winch cannot open its data',
        detail: expect.stringMatching(/newer/),
      });
      await expect(app.call('summary', {})).rejects.toThrow('unavailable');

      await app.electron.evaluate(() => void setImmediate(() => asked.answer({ response: 1 })));
      expect(await app.exited).toBe(0);
    },
  );

  it('the page comes back, and the download goes on', async () => {
    const app = await launch();
    const { gate, file, path } = await halfDownloaded(app);
    const window = await windowOf(app);
    await window.evaluate(({ webContents }) => {
      process.kill(webContents.getOSProcessId(), 'SIGKILL');
      return new Promise((resolve) => webContents.once('did-finish-load', () => resolve(true)));
    });
    gate.open();

    // Playwright gives up on a page that has crashed.
    const text = () => window.evaluate((w) => w.webContents.executeJavaScript('document.body.textContent'));
    await until(async () => (await text()).includes('file.bin'));
    await until(() => file.isAt(path).catch(() => false));
  });

  it('a killed app starts again: what ran goes on, and what was paused stays paused', async () => {
    const app = await launch();
    const paused = await halfDownloaded(app, 'paused.bin');
    await app.call('pause', { ids: [paused.id] });
    const running = await halfDownloaded(app, 'running.bin');

    await app.kill();
    running.gate.open();
    await app.start();
    await untilState(app, running.id, 'finished');
    expect(await running.file.isAt(running.path)).toBe(true);
    expect((await untilState(app, paused.id, 'paused')).received).toBeGreaterThan(0);
  });
});
