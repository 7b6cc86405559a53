import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { MiB, SampleFile, serve } from '../../servers/index.ts';
import { until } from '../../support/until.ts';
import { describeDesktop, launch } from '../launch.ts';
import { Driver, eventually } from './driver.ts';
import { upTo } from './stalling.ts';

describeDesktop('the window, from one start to the next', () => {
  it('adds, pauses, quits, starts again and resumes to the right bytes; then retries from the history', async () => {
    const file = new SampleFile(24 * MiB);
    const notes = new SampleFile(50_000, 2);
    const server = await serve((visit) => visit.send(file, upTo(10 * MiB, visit)));
    const broken = await serve((visit) => visit.reply(404));
    const app = await launch();
    const ui = new Driver(app);

    await ui.add(broken.url('/notes.pdf'));
    await ui.says('notes.pdf', 'The file was not found on the server');
    await ui.add(server.url('/big.iso'));
    await until(async () => (await ui.downloads())[0].received === 10 * MiB);
    await ui.says('big.iso', '10 MB of 25 MB');
    await ui.button('Pause').click();
    await ui.says('big.iso', 'Paused');

    await app.relaunch();
    await ui.says('big.iso', 'Paused, 10 MB of 25 MB');
    server.visits = [];
    server.answer = (visit) => visit.send(file);
    await ui.button('Resume', ui.row('big.iso')).click();
    await ui.says('big.iso', 'Finished');
    expect(await file.isAt(path.join(app.downloadFolder, 'big.iso'))).toBe(true);
    // The other requests look for a published checksum.
    const resumed = server.visits.filter((visit) => visit.path === '/big.iso');
    expect(Math.min(...resumed.map(({ asked }) => asked?.start ?? 0))).toBeGreaterThan(9 * MiB);

    broken.answer = (visit) => visit.send(notes);
    await ui.place('Failed').click();
    await eventually(() => ui.names()).toEqual(['notes.pdf']);
    await ui.select('notes.pdf');
    await ui.button('Retry').click();
    await ui.says('notes.pdf', 'Finished');
    await ui.place('Finished').click();
    await eventually(() => ui.names()).toEqual(['notes.pdf', 'big.iso']);
    expect(await notes.isAt(path.join(app.downloadFolder, 'notes.pdf'))).toBe(true);

    await app.quit();
    for (const name of readdirSync(app.dataFolder).filter((each) => /\.(db|sqlite3?)$/.test(each)))
      writeFileSync(path.join(app.dataFolder, name), 'not a database, '.repeat(1000));
    await app.start();
    const notice = ui.page.getByRole('alert').filter({ hasText: 'The history was damaged' });
    expect(await notice.textContent()).toContain(app.dataFolder);
    await ui.button('Dismiss', notice).click();
    await notice.waitFor({ state: 'detached' });
  }, 120_000);
});
