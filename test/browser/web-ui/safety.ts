import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { audit } from '../../desktop/window/audit.ts';
import { eventually, type Driver } from '../../desktop/window/driver.ts';
import { upTo } from '../../desktop/window/stalling.ts';
import { MiB, SampleFile, serve } from '../../servers/index.ts';

export function safety(ui: Driver) {
  const file = new SampleFile(2 * MiB);
  const received = async () => (await ui.downloads()).map((download) => download.received);

  /** Downloads that stall halfway. One whose name begins with `stream` cannot resume. */
  async function halfDone(...names: string[]) {
    const server = await serve((visit) =>
      visit.send(file, { ranges: !visit.path.startsWith('/stream'), ...upTo(MiB, visit) }),
    );
    await ui.app.call('setSettings', { connections: 1 });
    const ids = await ui.seed(
      names.map((name) => server.url(`/${name}`)),
      'queued',
    );
    await eventually(received).toEqual(names.map(() => MiB));
    return ids;
  }

  it('undoes a removal and a bulk cancel with their progress, and deletes it once the offer has gone', async () => {
    await ui.app.call('pause', { ids: await halfDone('a.iso', 'b.iso') });
    for (const action of ['Remove', 'Cancel']) {
      await ui.press('ControlOrMeta+a');
      await ui.button(action).click();
      await ui.button('Undo').click();
      for (const name of ['a.iso', 'b.iso']) await ui.says(name, 'Paused, 1.0 MB of 2.1 MB');
    }

    await ui.press('ControlOrMeta+a');
    await ui.button('Cancel').click();
    await ui.page.getByText('Cancelled 2 downloads').waitFor();
    await ui.button('Dismiss').click();
    await eventually(() => readdirSync(ui.app.downloadFolder)).toEqual([]);
    await ui.place('Cancelled').click();
    await eventually(async () => (await ui.names()).sort()).toEqual(['a.iso', 'b.iso']);
  });

  it('offers to pause the rest, keeps the paused row in Active, and asks before removing what cannot resume', async () => {
    await halfDone('resumable.iso', 'stream.iso');
    await ui.place('Active').click();
    await ui.button('Pause all').click();
    await ui.dialog.waitFor();
    await audit(ui.page, 'Pause all');
    await ui.press('Tab', 'Enter');
    await ui.says('resumable.iso', 'Paused');
    await ui.page.getByText(/^1 active, 1 paused/).waitFor();

    await ui.select('stream.iso');
    await ui.press('Delete');
    await ui.dialog.getByText('The 1.0 MB received so far will be deleted.').waitFor();
    await ui.press('Enter');
    expect(await ui.names()).toEqual(['stream.iso', 'resumable.iso']);
  });
}
