import { expect, it } from 'vitest';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { eventually, idleLinks, type Driver } from './driver.ts';

export function queue(ui: Driver) {
  const file = new SampleFile(MiB);
  const shows = (order: string) => eventually(async () => (await ui.names()).join('')).toBe(order);

  it('reorders by keyboard, by menu and by dragging', async () => {
    await ui.seed(idleLinks('a', 'b', 'c', 'd'));
    await ui.place('Waiting').click();
    await shows('abcd');
    await ui.select('d');
    await ui.press('Alt+ArrowUp');
    await shows('abdc');
    await ui.press('Alt+Home');
    await shows('dabc');
    await ui.press('Alt+ArrowDown');
    await shows('adbc');
    await ui.fromMenu('a', 'Move to end of queue');
    await shows('dbca');
    await ui.row('c').dragTo(ui.row('d'), { targetPosition: { x: 100, y: 8 } });
    await shows('cdba');
    await ui.row('c').dragTo(ui.row('a'), { targetPosition: { x: 100, y: 44 } });
    await shows('dbac');
  });

  it('runs as many at once as it is set to, and one more on Start now', async () => {
    const gate = new Gate(0);
    const server = await serve((visit) => visit.send(file, visit.path === '/first' ? { gate } : {}));
    await ui.app.call('setSettings', { downloadsAtOnce: 1 });
    await ui.seed(
      ['/first', '/second', '/third'].map((name) => server.url(name)),
      'queued',
    );
    await ui.says('third', 'Waiting for its turn');
    await ui.fromMenu('third', 'Start now');
    await ui.says('third', 'Finished');
    expect(server.visits.map(({ path }) => path)).not.toContain('/second');
  });

  it('changes the limit of one download, and of all', async () => {
    await ui.seed(idleLinks('slow'));
    await ui.fromMenu('slow', 'Limit and start time');
    await ui.dialog.getByLabel('Speed limit').fill('500 kB/s');
    await ui.press('Enter');
    await eventually(async () => (await ui.downloads())[0].limit).toBe(500_000);

    await ui.button('No limit').click();
    await ui.choose('2 MB/s');
    await ui.button('Limit: 2 MB/s').waitFor();
    expect((await ui.app.call('getSettings', {})).limit).toBe(2_000_000);
  });

  it('paints the weekly hours by pointer and by key, and a download says that it waits for them', async () => {
    const hours = async () => (await ui.app.call('getSettings', {})).hours;
    const cell = (name: string) =>
      ui.page.getByRole('button', { name: new RegExp(`^${name.replaceAll(' ', '\\s')}:`) });
    await ui.button('Settings').click();
    await ui.field('Follow a weekly schedule').check();

    await ui.field('Slow').check();
    await cell('Mon 11 PM').focus();
    await ui.press('Space', 'Shift+ArrowRight');
    await eventually(hours).toBe(`${'r'.repeat(23)}ll${'r'.repeat(143)}`);

    await ui.field('Stopped').check();
    await cell('Sun 11 PM').scrollIntoViewIfNeeded();
    await cell('Mon 12 AM').hover();
    await ui.page.mouse.down();
    await cell('Sun 11 PM').hover();
    await ui.page.mouse.up();
    await eventually(hours).toBe('-'.repeat(168));

    await ui.place('All').click();
    await ui.seed(idleLinks('held'), 'queued');
    await ui.says('held', 'the schedule has no open hour');
  });
}
