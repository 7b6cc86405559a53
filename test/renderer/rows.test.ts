import { expect, it, onTestFinished, vi } from 'vitest';
import { connectEngine } from '../../src-main/engine/instance/index.ts';
import { createApp } from '../../src-renderer/state/app.ts';
import { downloadsIn } from '../../src-renderer/state/rows.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import { scratchFolder } from '../support/folders.ts';
import { until } from '../support/until.ts';

vi.stubGlobal('window', new EventTarget());

/** The window's state over a real engine, without the page. */
async function start(...names: string[]) {
  const folder = scratchFolder();
  const engine = await connectEngine({ transport: 'window', dataFolder: folder });
  onTestFinished(() => engine.close());
  const add = (...added: string[]) =>
    engine.call('add', {
      requests: added.map((name) => ({ url: `http://127.0.0.1:9/${name}`, folder })),
      start: 'paused',
      batch: false,
    });
  const ids = await add(...names);
  const app = createApp({ engine, shell: null, connectionState: Signal.writable('open' as const) });
  const shown = () =>
    app.rows.page.value &&
    downloadsIn(app.rows.page.value.rows).map(({ name, status }) => `${name} ${status.state}`);
  await until(shown);
  return { app, engine, ids, add, shown };
}

it('changes rows in place while the pointer aims at them, and reorders them afterwards', async () => {
  const { app, engine, ids, add, shown } = await start('old');
  app.rows.pointerActive.set(true);
  await add('new');
  await engine.call('cancel', { ids });
  await until(() => shown()!.includes('old cancelled'));
  await engine.call('summary', {});
  expect(shown()).toEqual(['old cancelled']);

  app.rows.pointerActive.set(false);
  await until(() => shown()!.length === 2);
  expect(shown()).toEqual(['new paused', 'old cancelled']);
});

it('drops from the selection a download that has left the view', async () => {
  const { app, engine, ids } = await start('leaves', 'stays');
  app.view.go('waiting');
  await app.selection.selectAll();
  await engine.call('cancel', { ids: [ids[0]] });
  await until(() => app.selection.target.value.ids.size === 1);
  expect([...app.selection.target.value.ids]).toEqual([ids[1]]);
});

it('undoes a removal that the engine has not answered yet', async () => {
  const { app, engine, ids } = await start('back');
  const call = vi.spyOn(engine, 'call');
  void app.discarding.remove(ids);
  app.discarding.undo();
  await until(() => call.mock.calls.some(([name]) => name === 'restore'));
  await until(async () => (await engine.call('query', {})).total === 1);
});
