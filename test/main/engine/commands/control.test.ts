import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { gatedServer, idleLink, large, setUp, small } from '../harness.ts';

test('a command is refused only if an id is unknown or it applies to none', async () => {
  const { engine } = await setUp();
  const ids = [await engine.add(idleLink('a')), await engine.add(idleLink('b'), { start: 'paused' })];
  await expect(engine.call('pause', { ids: [ids[0]!, 'nope!'] })).rejects.toMatchObject({
    code: 'unknown-id',
  });
  await expect(engine.call('pause', { ids: [ids[1]!] })).rejects.toMatchObject({ code: 'wrong-state' });
  expect(await engine.states(ids)).toEqual(['waiting', 'paused']);
  await engine.call('pause', { ids });
  expect(await engine.states(ids)).toEqual(['paused', 'paused']);
  await engine.call('resumeAll', {});
  expect(await engine.states(ids)).toEqual(['waiting', 'waiting']);
  await engine.call('pauseAll', {});
  await engine.call('pauseAll', {});
  expect(await engine.states(ids)).toEqual(['paused', 'paused']);
});

test('commands that race on one download leave it whole', async () => {
  const { engine, folder } = await setUp();
  const { url, open } = await gatedServer();
  await engine.call('runQueue', {});
  const ids = [await engine.add(url())];
  await engine.receives(ids[0]!);
  const names = ['pause', 'resume', 'cancel', 'retry', 'pause', 'startNow', 'remove', 'restore'] as const;
  await Promise.all(names.map((name) => engine.call(name, { ids })));
  open();
  expect(await large.isAt((await engine.reaches(ids[0]!, 'finished')).path)).toBe(true);
  expect(readdirSync(folder)).toEqual(['file.bin']);
});

test('removing can be undone until the engine stops, which deletes part files and leaves finished ones', async () => {
  const { engine, folder, connect } = await setUp();
  const { url, open } = await gatedServer();
  open('/done');
  const ids = await engine.get(url('/done'), url('/half'));
  await engine.reaches(ids[0]!, 'finished');
  await engine.receives(ids[1]!);
  await engine.call('remove', { ids });
  expect((await engine.call('summary', {})).states).toMatchObject({ finished: 0, active: 0, paused: 0 });
  await engine.call('restore', { ids });
  expect(await engine.states(ids)).toEqual(['finished', 'paused']);
  expect((await engine.one(ids[1]!)).received).toBeGreaterThan(0);
  await engine.call('remove', { ids });
  await engine.close();
  expect(readdirSync(folder)).toEqual(['done']);
  const next = await connect();
  await expect(next.call('restore', { ids })).rejects.toMatchObject({ code: 'unknown-id' });
  expect(ids).not.toContain(await next.add(idleLink('new')));
});

test('a new link and a new folder keep the bytes so far, and the old login stays with its origin', async () => {
  const { engine, folder } = await setUp({ connections: 1 });
  const { url } = await gatedServer();
  const other = await serve((visit) => visit.send(large));
  const target = scratchFolder();
  await engine.call('runQueue', {});
  const id = await engine.add({ url: url(), headers: [['X-Key', 'k']], login: { user: 'u', password: 'p' } });
  await engine.receives(id);
  await engine.call('retry', { ids: [id], url: other.url(), folder: target });
  expect(await engine.reaches(id, 'finished')).toMatchObject({ url: other.url(), folder: target });
  expect(await large.isAt(path.join(target, 'file.bin'))).toBe(true);
  expect(other.sent).toBeLessThan(large.size);
  expect(other.visits.filter(({ headers }) => headers['x-key'] ?? headers.authorization)).toEqual([]);
  expect(readdirSync(folder)).toEqual([]);
});

test('signing in replaces the login that was refused', async () => {
  const { engine } = await setUp();
  const right = `Basic ${btoa('ann:right')}`;
  const server = await serve((visit) =>
    visit.headers.authorization === right
      ? visit.send(small)
      : visit.reply(401, { 'www-authenticate': 'Basic' }),
  );
  await engine.call('runQueue', {});
  const id = await engine.add(server.url().replace('//', '//ann:wrong@'));
  expect((await engine.reaches(id, 'failed')).status).toMatchObject({
    failure: { code: 'sign-in-required' },
  });
  await engine.call('retry', { ids: [id], login: { user: 'ann', password: 'right' } });
  await engine.reaches(id, 'finished');
});

test('after a checksum mismatch a retry starts from zero, and the history says what verified it', async () => {
  const { engine } = await setUp();
  const server = await serve((visit) => visit.send(visit.number === 1 ? new SampleFile(3000, 2) : small));
  const checksum = { algorithm: 'sha256', hex: small.hash() } as const;
  await engine.call('runQueue', {});
  const id = await engine.add({ url: server.url(), checksum });
  expect(await engine.reaches(id, 'failed')).toMatchObject({
    received: 0,
    status: { failure: { code: 'checksum-mismatch' } },
  });
  await engine.call('retryAllFailed', {});
  expect((await engine.reaches(id, 'finished')).status).toMatchObject({
    verified: { ...checksum, source: 'user' },
  });
  const [again] = await engine.call('downloadAgain', { ids: [id] });
  expect(await engine.reaches(again!, 'finished')).toMatchObject({
    name: 'file (1).bin',
    status: { verified: checksum },
  });
});

test('a download’s own limit can be lifted while it runs', async () => {
  const { engine } = await setUp();
  const server = await serve((visit) => visit.send(large));
  const [id] = await engine.get({ url: server.url(), limit: 20_000 });
  await engine.receives(id!);
  expect(await engine.one(id!)).toMatchObject({ limit: 20_000, status: { state: 'active' } });
  await engine.call('change', { ids: [id!], limit: null });
  await engine.reaches(id!, 'finished');
});
