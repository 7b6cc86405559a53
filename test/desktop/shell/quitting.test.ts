import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../support/folders.ts';
import { until } from '../../support/until.ts';
import type { App } from '../app.ts';
import { describeDesktop, launch } from '../launch.ts';
import { answerDialogs, catchNotifications, halfDownloaded, isShown } from './probes.ts';
import { lookUp, untilState, windowOf } from './probes.ts';

const onLinux = it.runIf(process.platform === 'linux');
const closeWindow = async (app: App) => (await windowOf(app)).evaluate((window) => window.close());

/** Stands in for the session bus of a desktop that shows a tray. */
function withTray() {
  const folder = scratchFolder();
  writeFileSync(path.join(folder, 'gdbus'), "#!/bin/sh\necho '(<true>,)'\n", { mode: 0o755 });
  return { PATH: `${folder}${path.delimiter}${process.env.PATH}` };
}

describeDesktop('quitting', () => {
  it("asks nothing, and keeps a download's progress and the window's size", async () => {
    const app = await launch();
    const { id, gate, file, path, server } = await halfDownloaded(app);
    const { received } = await lookUp(app, id);
    await until(() => isShown(app));
    await (await windowOf(app)).evaluate((window) => window.setSize(802, 603));
    await app.page.waitForFunction(() => outerWidth === 802);

    await app.quit();
    expect(await app.exited).toBe(0);
    gate.open();
    server.visits = [];
    await app.start();
    expect(await (await windowOf(app)).evaluate((window) => window.getSize())).toEqual([802, 603]);
    await untilState(app, id, 'finished');
    expect(await file.isAt(path)).toBe(true);
    // A resume asks again for a little of what it has, to compare. Splitting may repeat any of the rest.
    const half = Math.floor(received / 2);
    const repeated = server.visits.map(({ asked, sent }) =>
      Math.max(0, Math.min(sent, half - (asked?.start ?? 0))),
    );
    expect(repeated.reduce((sum, bytes) => sum + bytes)).toBeLessThan(half / 2);
  });

  it('asks if a download could not resume, and goes by the answer', async () => {
    const app = await launch();
    const { id } = await halfDownloaded(app, 'stream.bin', { ranges: false });
    const dialogs = await answerDialogs(app, 'no');
    await app.electron.evaluate(({ app }) => app.quit());
    expect(await until(async () => (await dialogs())[0])).toMatchObject({
      message: '1 download cannot be resumed',
    });
    expect((await lookUp(app, id)).status.state).toBe('active');

    await answerDialogs(app, 'yes');
    await app.quit();
    expect(await app.exited).toBe(0);
  });

  onLinux('does not wait for an answer when the system ends the app', async () => {
    const app = await launch();
    await halfDownloaded(app, 'stream.bin', { ranges: false });
    app.electron.process().kill('SIGTERM');
    expect(await app.exited).toBe(0);
  });

  onLinux(
    'follows from closing the window where no tray shows, and there a login start shows it',
    async () => {
      const app = await launch({ args: ['--at-login'] });
      await until(() => isShown(app));
      await closeWindow(app);
      expect(await app.exited).toBe(0);
    },
  );

  onLinux(
    'does not follow from closing the window where a tray shows, and there a login start hides it',
    async () => {
      const app = await launch({ env: withTray(), args: ['--at-login'] });
      const notifications = await catchNotifications(app);
      const { id, gate } = await halfDownloaded(app);
      expect(await isShown(app)).toBe(false);
      await app.electron.evaluate(({ app }) => app.emit('activate'));
      await until(() => isShown(app));
      await closeWindow(app);
      await until(async () => !(await isShown(app)));
      expect(await notifications.list()).toMatchObject([{ title: 'Winch is still running' }]);
      gate.open();
      await untilState(app, id, 'finished');
    },
  );
});
