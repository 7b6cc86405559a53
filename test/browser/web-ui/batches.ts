import { expect, it } from 'vitest';
import { audit } from '../../desktop/window/audit.ts';
import { eventually, idleLinks, type Driver } from '../../desktop/window/driver.ts';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';

export function batches(ui: Driver) {
  const numbered = (count: number) => Array.from({ length: count }, (_, n) => `photo-${n + 10}.jpg`);
  const requestsFor = (urls: string[]) => urls.map((url) => ({ url }));

  it('shows a list as one row, which pauses, opens, retries its failures and is removed as one', async () => {
    const file = new SampleFile(20_000);
    const gate = new Gate(0);
    const server = await serve((visit) =>
      /photo-1[01]/.test(visit.path) ? visit.reply(404) : visit.send(file, { gate }),
    );
    await ui.add(
      numbered(12)
        .map((name) => server.url(`/holiday/${name}`))
        .join('\n'),
    );
    const batch = ui.page.locator('[role=row][aria-expanded]');
    await ui.button('Retry 2').waitFor();
    await batch.getByText('0 of 12 done').waitFor();
    expect(await ui.rows.count()).toBe(1);

    await ui.press('Space');
    await batch.getByText(/^Paused/).waitFor();
    gate.open();
    await ui.press('Space');
    await batch.getByText('10 of 12 done, 2 failed').waitFor();

    await ui.press('ArrowRight');
    await eventually(() => ui.page.getByRole('treegrid').getAttribute('aria-rowcount')).toBe('13');
    await audit(ui.page, 'an open batch');
    await ui.press('ArrowDown');
    expect(await ui.selected()).toEqual(['photo-10.jpg']);
    await ui.press('ArrowLeft');
    await eventually(() => batch.getAttribute('aria-selected')).toBe('true');
    await ui.press('ArrowLeft');
    await eventually(() => ui.rows.count()).toBe(1);

    server.answer = (visit) => visit.send(file);
    await ui.button('Retry 2').click();
    await batch.getByText('All 12 finished').waitFor();

    await ui.page.getByRole('searchbox').fill('photo 17.jpg');
    await eventually(async () => (await ui.names()).slice(1)).toEqual(['photo-17.jpg']);
    await ui.press('Escape');
    await eventually(() => ui.rows.count()).toBe(1);
    await ui.press('ArrowDown', 'Delete');
    await ui.page.getByText('Removed 12 downloads from the list').waitFor();
  });

  it('gives the time left of a batch and of the whole queue', async () => {
    const file = new SampleFile(50 * MiB);
    const server = await serve((visit) => visit.send(file, { rate: 200_000, ranges: false }));
    await ui.app.call('add', { requests: requestsFor(numbered(6).map((name) => server.url(`/${name}`))) });
    await ui.rows
      .first()
      .getByText(/ left$/)
      .waitFor();
    await ui.page.getByText(/^About .+ left$/).waitFor();
  });

  it('moves a download past a batch, and a batch past a download, in one step', async () => {
    await ui.seed(idleLinks('first'));
    await ui.app.call('add', {
      requests: requestsFor(idleLinks(...numbered(8))),
      start: 'paused',
      batch: 'Album',
    });
    await ui.seed(idleLinks('last'));
    await ui.place('Waiting').click();
    await eventually(() => ui.names()).toEqual(['first', 'Album', 'last']);
    await ui.select('last');
    await ui.press('Alt+ArrowUp');
    await eventually(() => ui.names()).toEqual(['first', 'last', 'Album']);
    await ui.select('Album');
    await ui.press('Alt+Home');
    await eventually(() => ui.names()).toEqual(['Album', 'first', 'last']);
    await ui.press('Alt+ArrowDown');
    await eventually(() => ui.names()).toEqual(['first', 'Album', 'last']);
  });
}
