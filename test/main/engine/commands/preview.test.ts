import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { until } from '../../../support/until.ts';
import { gatedServer, large, setUp, small } from '../harness.ts';

const named = { headers: { 'content-disposition': 'attachment; filename="holiday.mp4"' } };

const oneTimeServer = (file = large) =>
  serve((visit) => (visit.number === 1 ? visit.send(file, named) : visit.reply(410)));

async function running(settings = {}) {
  const setup = await setUp(settings);
  await setup.engine.call('runQueue', {});
  return setup;
}

test.each([
  ['a large', large],
  ['a small', small],
  ['an empty', new SampleFile(0)],
])('a one-time link to %s file survives the preview and a new folder and name', async (_, file) => {
  const { engine, folder } = await running();
  const server = await serve((visit) =>
    visit.number === 1 ? visit.send(file, { ...named, ranges: false }) : visit.reply(410),
  );
  const request = { url: server.url('/get') };
  expect(await engine.call('preview', { request })).toMatchObject({
    name: 'holiday.mp4',
    kind: 'video',
    size: file.size,
    resumable: false,
    fits: true,
  });
  expect(readdirSync(folder)).toEqual([]);
  expect(await engine.names()).toEqual([]);

  const changed = { ...request, folder: path.join(scratchFolder(), 'new'), name: 'mine.zip', keepPage: true };
  expect(await engine.call('preview', { request: changed })).toMatchObject({ kind: 'archive', fits: true });
  const [id] = await Promise.all([engine.add(changed), engine.call('endPreview', {})]);
  await engine.reaches(id, 'finished');
  expect(await file.isAt(path.join(changed.folder, 'mine.zip'))).toBe(true);
});

test('adding does not wait for the preview, and still uses its request', async () => {
  const { engine } = await running();
  const server = await serve(() => undefined);
  const previewing = engine.call('preview', { request: { url: server.url() } });
  const visit = await until(() => server.visits[0]);
  const id = await engine.add(server.url());
  await visit.send(small);
  expect(await small.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
  expect(await previewing).toMatchObject({ size: small.size, resumable: true });
  expect(server.visits).toHaveLength(1);
});

test('the response is held on after an add that was refused', async () => {
  const { engine } = await running();
  const url = (await oneTimeServer()).url();
  await engine.call('preview', { request: { url } });
  await expect(engine.add({ url, folder: import.meta.filename })).rejects.toMatchObject({
    code: 'bad-destination',
  });
  expect(await large.isAt((await engine.reaches(await engine.add(url), 'finished')).path)).toBe(true);
});

test('with the queue full, only a link that cannot be used again starts out of turn', async () => {
  const { engine } = await running({ downloadsAtOnce: 1 });
  await engine.receives(await engine.add((await gatedServer()).url()));

  const ordinary = await serve((visit) => visit.send(large, { silentAfter: 1000 }));
  await engine.call('preview', { request: { url: ordinary.url() } });
  const patient = await engine.add(ordinary.url());
  await until(() => ordinary.visits.length === 2 && ordinary.open === 0);

  const url = (await oneTimeServer()).url();
  await engine.call('preview', { request: { url } });
  expect(await large.isAt((await engine.reaches(await engine.add(url), 'finished')).path)).toBe(true);
  expect(await engine.states([patient])).toEqual(['waiting']);
});

test.each(['endPreview', 'another link', 'closing'])(
  '%s drops the response, and leaves nothing',
  async (how) => {
    const { engine, folder, connect } = await running();
    const window = await connect();
    const server = await serve((visit) => (visit.path === '/other' ? visit.reply(404) : undefined));
    const previewing = window.call('preview', { request: { url: server.url() } }).catch(() => null);
    await until(() => server.open === 1);
    if (how === 'endPreview') await window.call('endPreview', {});
    else if (how === 'closing') await window.close();
    else
      expect(await window.call('preview', { request: { url: server.url('/other') } })).toMatchObject({
        failure: { code: 'not-found' },
      });
    expect(await previewing).toBeNull();
    await until(() => server.open === 0);
    expect([readdirSync(folder), await engine.names()]).toEqual([[], []]);
  },
);

test('a file that is too large does not fit, and a form is not sent', async () => {
  const { engine } = await running();
  const server = await serve(({ response }) =>
    response.writeHead(200, { 'content-length': 2 ** 50 }).write('x'),
  );
  expect(await engine.call('preview', { request: { url: server.url(), body: 'order=1' } })).toBeNull();
  expect(server.visits).toEqual([]);
  expect(await engine.call('preview', { request: { url: server.url() } })).toMatchObject({ fits: false });
});
