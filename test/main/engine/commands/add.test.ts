import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { until } from '../../../support/until.ts';
import { gatedServer, idleLink, large, setUp, small } from '../harness.ts';

test('a refused add adds nothing and leaves no new folder', async () => {
  const { engine, folder } = await setUp();
  writeFileSync(path.join(folder, 'file'), '');
  const requests = [
    { url: idleLink('a'), folder: 'new/deep' },
    { url: idleLink('b'), folder: 'file/sub' },
  ];
  await expect(engine.addAll(requests)).rejects.toMatchObject({
    code: 'bad-destination',
    field: 'requests.1.folder',
  });
  await expect(engine.add('rtsp://127.0.0.1/a')).rejects.toMatchObject({
    code: 'invalid',
    field: 'requests.0.url',
  });
  await expect(engine.add({ url: idleLink('a'), name: 'file', exactName: true })).rejects.toMatchObject({
    code: 'bad-destination',
    message: expect.stringContaining('already exists'),
  });
  expect(readdirSync(folder)).toEqual(['file']);
  expect(await engine.names()).toEqual([]);
});

test('a repeated key adds nothing, also in the next engine', async () => {
  const { engine, connect } = await setUp();
  const ids = await engine.addAll([idleLink('a'), idleLink('b')], { key: 'once' });
  await engine.close();
  const next = await connect();
  expect(await next.addAll([idleLink('a'), idleLink('b')], { key: 'once' })).toEqual(ids);
  expect(await next.names()).toEqual(['a', 'b']);
});

test('get reuses each download with the same link, folder and name once', async () => {
  const { engine } = await setUp();
  const url = (await serve(() => undefined)).url('/a');
  const [first, cancelled] = await engine.addAll([url, { url, name: 'gone' }], { start: 'paused' });
  await engine.call('cancel', { ids: [cancelled!] });
  const ids = await engine.get({ url, folder: 'x' }, { url, name: 'gone' }, url, url);
  expect(ids[2]).toBe(first);
  expect(new Set([cancelled, ...ids]).size).toBe(5);
  expect(await engine.states([first!])).toEqual(['active']);
});

test('a failed download that is requested again gets the new headers, and a finished one a numbered copy', async () => {
  const { engine, folder } = await setUp();
  const server = await serve((visit) =>
    visit.headers['x-key'] === 'new' ? visit.send(small) : visit.reply(403),
  );
  const [id] = await engine.get({ url: server.url(), headers: [['X-Key', 'old']] });
  await engine.reaches(id!, 'failed');
  const request = { url: server.url(), headers: [['X-Key', 'new']] };
  expect(await engine.get(request)).toEqual([id]);
  await engine.reaches(id!, 'finished');
  await engine.reaches((await engine.get(request))[0]!, 'finished');
  expect(readdirSync(folder).sort()).toEqual(['file (1).bin', 'file.bin']);
});

test('a foreground session ignores the download schedule, starts nothing else, and leaves its downloads paused', async () => {
  const { engine, connect } = await setUp({ hours: '-'.repeat(168) });
  const { url, server } = await gatedServer();
  const queued = await engine.add(url('/queued'));
  const command = await connect();
  const [id] = await command.get(url('/wanted'));
  await engine.receives(id!);
  await command.close();
  expect(await engine.states([queued, id!])).toEqual(['waiting', 'paused']);
  expect(new Set(server.visits.map((visit) => visit.path))).toEqual(new Set(['/wanted']));
});

test('a download that two commands share goes on when one of them ends', async () => {
  const { engine, connect } = await setUp();
  const { url, open } = await gatedServer();
  const other = await connect();
  const request = { url: url(), name: 'exact.bin', exactName: true };
  const ids = await other.get(request);
  expect(await engine.get(request)).toEqual(ids);
  await other.close();
  open();
  expect(await large.isAt((await engine.reaches(ids[0]!, 'finished')).path)).toBe(true);
});

test('a get starts sixteen downloads at once', async () => {
  const { engine } = await setUp();
  const server = await serve(() => undefined);
  await engine.get(...Array.from({ length: 20 }, (_, n) => server.url(`/${n}`)));
  await until(() => server.open === 16);
  expect((await engine.call('summary', {})).states).toMatchObject({ active: 16, waiting: 4 });
});

test('a long get keeps the order of its list, and is refused whole', async () => {
  const { engine, folder } = await setUp();
  const server = await serve((visit) => visit.send(small));
  const names = Array.from({ length: 300 }, (_, n) => `${n}.bin`);
  const urls = names.map((name) => server.url(`/${name}`));
  writeFileSync(path.join(folder, 'file'), '');
  await expect(engine.get(...urls, { url: server.url(), folder: 'file/sub' })).rejects.toMatchObject({
    field: 'requests.300.folder',
  });
  expect(await engine.names()).toEqual([]);
  expect(server.visits).toEqual([]);

  const ids = await engine.get(...urls);
  const downloads = await Promise.all(ids.map((id) => engine.reaches(id, 'finished')));
  expect(downloads.map(({ name }) => name)).toEqual(names);
  expect(new Set(downloads.map(({ addedAt }) => addedAt)).size).toBe(1);
});

test('a long get whose last entry cannot be stored adds nothing and requests nothing', async () => {
  const { engine: first, data, connect } = await setUp();
  await first.close();
  const server = await serve((visit) => visit.send(small));
  const database = new Sqlite(path.join(data, 'winch.db'));
  database.exec(`CREATE TRIGGER fail BEFORE INSERT ON downloads WHEN NEW.url LIKE '%/299.bin'
    BEGIN SELECT RAISE(ABORT, 'cannot store'); END`);
  database.close();
  const engine = await connect();
  const urls = Array.from({ length: 300 }, (_, n) => server.url(`/${n}.bin`));
  await expect(engine.get(...urls)).rejects.toThrow('cannot store');
  expect(await engine.names()).toEqual([]);
  expect(server.visits).toEqual([]);
});

test('sorting by kind applies to the name that the server gives, unless a folder was named', async () => {
  const elsewhere = path.join(scratchFolder(), 'music');
  const { engine, folder } = await setUp({ sortByKind: true, audioFolder: elsewhere });
  const headers = { 'content-disposition': 'attachment; filename=film.mp4' };
  const server = await serve((visit) => visit.send(small, visit.path === '/get' ? { headers } : {}));
  const ids = await engine.get(server.url('/get'), server.url('/a.mp3'), {
    url: server.url('/b.mp3'),
    folder,
  });
  const paths = await Promise.all(ids.map(async (id) => (await engine.reaches(id, 'finished')).path));
  expect(paths).toEqual([
    path.join(folder, 'Video', 'film.mp4'),
    path.join(elsewhere, 'a.mp3'),
    path.join(folder, 'b.mp3'),
  ]);
  for (const file of paths) expect(await small.isAt(file)).toBe(true);
});

test('reading a paste points out the links that are in the list', async () => {
  const { engine } = await setUp();
  const id = await engine.add(idleLink('a'));
  const { requests, known } = await engine.call('read', {
    content: { text: `${idleLink('a')}\n${idleLink('b')}` },
  });
  expect(requests).toHaveLength(2);
  expect(known).toEqual([{ url: idleLink('a'), id, state: 'waiting' }]);
});

test('a get that follows an interrupted one at once reuses its download', async () => {
  const { engine, connect } = await setUp();
  const { url, open } = await gatedServer();
  const first = await connect();
  const ids = await first.get(url());
  await engine.receives(ids[0]!);
  const closing = first.close();
  expect(await engine.get(url())).toEqual(ids);
  await closing;
  open();
  expect(await large.isAt((await engine.reaches(ids[0]!, 'finished')).path)).toBe(true);
});
