import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { serve } from '../../../servers/index.ts';
import { until } from '../../../support/until.ts';
import { gatedServer, idleLink, large, setUp, small } from '../harness.ts';

async function running(settings = {}, manners = {}) {
  const [world, gated] = await Promise.all([setUp(settings), gatedServer(manners)]);
  await world.engine.call('runQueue', {});
  return { ...world, ...gated };
}

test('a download waits until a session runs the queue, and then arrives whole', async () => {
  const { engine, folder } = await setUp();
  const server = await serve((visit) => visit.send(small));
  const id = await engine.add(server.url('/a.zip'));
  expect((await engine.one(id)).status).toEqual({ state: 'waiting', wait: { reason: 'app-closed' } });
  await engine.call('runQueue', {});
  const done = await engine.reaches(id, 'finished');
  expect(done).toMatchObject({
    path: path.join(folder, 'a.zip'),
    kind: 'archive',
    size: 3000,
    received: 3000,
  });
  expect(await small.isAt(done.path)).toBe(true);
  expect(readdirSync(folder)).toEqual(['a.zip']);
  const { log } = await engine.call('details', { id });
  expect(log.map(({ what }) => what)).toEqual(['added', 'started', 'answered', 'finished']);
  rmSync(done.path);
  expect((await engine.one(id)).status).toMatchObject({ missing: true });
});

test('downloads take their turn in the order of the queue, which start now passes', async () => {
  const { engine, url, open } = await running({ downloadsAtOnce: 1 });
  const ids = await engine.addAll(['/a', '/b', '/c', '/d'].map(url));
  await engine.call('move', { ids: [ids[2]!], before: ids[1]! });
  await engine.call('startNow', { ids: [ids[3]!] });
  expect(await engine.states(ids)).toEqual(['active', 'waiting', 'waiting', 'active']);
  open('/a');
  await engine.reaches(ids[0]!, 'finished');
  expect(await engine.states(ids)).toEqual(['finished', 'waiting', 'active', 'active']);
});

test('a change to how many run at once applies at once, up and down', async () => {
  const { engine, url } = await running({ downloadsAtOnce: 1 });
  const ids = await engine.addAll(['/a', '/b', '/c'].map(url));
  await engine.call('setSettings', { downloadsAtOnce: 3 });
  expect(await engine.states(ids)).toEqual(['active', 'active', 'active']);
  await engine.call('setSettings', { downloadsAtOnce: 2 });
  await engine.reaches(ids[2]!, 'waiting');
  expect(await engine.states(ids)).toEqual(['active', 'active', 'waiting']);
});

test('a pause keeps the bytes, and a resume fetches only the rest', async () => {
  const { engine, url, open, server } = await running({ connections: 1 });
  const id = await engine.add(url());
  await engine.receives(id);
  await engine.call('pause', { ids: [id] });
  const { received, status, path: file } = await engine.one(id);
  expect(status.state).toBe('paused');
  expect((await engine.call('details', { id })).written).toEqual([{ start: 0, end: received }]);
  open();
  await engine.call('resume', { ids: [id] });
  await engine.reaches(id, 'finished');
  expect(server.visits.at(-1)!.asked!.start).toBeGreaterThan(0);
  expect(await large.isAt(file)).toBe(true);
});

test('after a quit, what was running goes on and what was paused stays paused', async () => {
  const { engine, url, open, connect } = await running();
  const ids = await engine.addAll(['/a', '/b'].map(url));
  await Promise.all(ids.map((id) => engine.receives(id)));
  await engine.call('pause', { ids: [ids[1]!] });
  await engine.close();
  const next = await connect();
  expect(await next.states(ids)).toEqual(['waiting', 'paused']);
  expect((await next.one(ids[0]!)).received).toBeGreaterThan(0);
  open();
  await next.call('runQueue', {});
  expect(await large.isAt((await next.reaches(ids[0]!, 'finished')).path)).toBe(true);
  expect(await next.states(ids)).toEqual(['finished', 'paused']);
});

test('cancel deletes the part file and keeps the entry, which retry starts from zero', async () => {
  const { engine, url, open, folder } = await running();
  const id = await engine.add(url());
  await engine.receives(id);
  await engine.call('cancel', { ids: [id] });
  expect(readdirSync(folder)).toEqual([]);
  expect(await engine.one(id)).toMatchObject({ received: 0, status: { state: 'cancelled' } });
  open();
  await engine.call('retry', { ids: [id] });
  expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
});

test('outside its hours the queue stops what can resume, and says until when', async () => {
  const { engine, url } = await running();
  const id = await engine.add(url());
  await engine.receives(id);
  await engine.call('setSettings', { hours: '-'.repeat(168) });
  expect((await engine.reaches(id, 'waiting')).status).toMatchObject({
    wait: { reason: 'hours', until: null },
  });
  await engine.call('setSettings', { hours: 'l'.repeat(168), lowerLimit: 5000, limit: 9000 });
  await engine.reaches(id, 'active');
  expect((await engine.call('summary', {})).limit).toBe(5000);
});

test('the hours spare a download that could not resume', async () => {
  const { engine, url, open, server } = await running({}, { ranges: false });
  const id = await engine.add(url());
  await engine.receives(id);
  await engine.call('setSettings', { hours: '-'.repeat(168) });
  expect((await engine.call('summary', {})).unresumable).toBe(1);
  open();
  await engine.reaches(id, 'finished');
  expect(server.visits[0]!.sent).toBe(large.size);
});

test('a start time holds one download back, and not those behind it', async () => {
  const { engine, url, open } = await running({ downloadsAtOnce: 1 });
  open();
  const startAt = Date.now() + 3_600_000;
  const [later, now] = await engine.addAll([{ url: url('/a'), startAt }, url('/b')]);
  await engine.reaches(now!, 'finished');
  expect((await engine.one(later!)).status).toMatchObject({ wait: { reason: 'start-time', until: startAt } });
  const soon = Date.now() + 300;
  await engine.call('change', { ids: [later!], startAt: soon });
  expect((await engine.reaches(later!, 'finished')).endedAt).toBeGreaterThanOrEqual(soon);
});

test('a list of small files fills more connections than there are slots', async () => {
  const { engine, folder } = await setUp();
  const server = await serve((visit) => visit.send(small), { roundTripMs: 40 });
  await engine.call('runQueue', {});
  await engine.addAll(Array.from({ length: 120 }, (_, n) => server.url(`/${n}.bin`)));
  await until(async () => (await engine.call('summary', {})).states.finished === 120);
  expect(server.mostOpen).toBeGreaterThan(8);
  expect(readdirSync(folder)).toHaveLength(120);
});

test('a download that is told to come back later makes way, and is then first in line', async () => {
  const { engine, url } = await running({ downloadsAtOnce: 1 });
  const busy = await serve((visit) =>
    visit.number === 1 ? visit.reply(503, { 'retry-after': '11' }) : visit.send(large, { silentAfter: 1000 }),
  );
  const ids = await engine.addAll([busy.url(), url('/b'), url('/c')]);
  await engine.reaches(ids[1]!, 'active');
  await engine.reaches(ids[0]!, 'waiting');
  expect(await engine.states(ids)).toEqual(['waiting', 'active', 'waiting']);
  expect(busy.visits.length).toBeGreaterThan(1);
});

test('a download whose folder vanished fails with its progress, and goes on when the folder is back', async () => {
  const { engine, url, open, folder } = await running();
  const [disk, away] = [path.join(folder, 'disk'), path.join(folder, 'away')];
  mkdirSync(disk);
  const id = await engine.add({ url: url(), folder: disk });
  await engine.receives(id);
  await engine.call('pause', { ids: [id] });
  const { received } = await engine.one(id);
  renameSync(disk, away);
  open();
  await engine.call('resume', { ids: [id] });
  expect(await engine.reaches(id, 'failed')).toMatchObject({
    received,
    status: { failure: { code: 'folder-missing' } },
  });
  expect(existsSync(disk)).toBe(false);
  renameSync(away, disk);
  expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
});

test('moves give the order that the same moves give in an array', async () => {
  const { engine } = await setUp();
  let order = await engine.addAll([...'abcdefgh'].map(idleLink));
  const transitions = fc.sample(
    fc.tuple(fc.shuffledSubarray(order, { minLength: 1, maxLength: 3 }), fc.constantFrom(null, ...order)),
    { seed: 7, numRuns: 40 },
  );
  // Halving one gap again and again uses up its precision.
  for (let n = 0; n < 60; n++) transitions.push([[order[n % 2]!], order[2]!]);
  for (const [ids, before] of transitions) {
    const anchor = before && order.slice(order.indexOf(before)).find((id) => !ids.includes(id));
    const rest = order.filter((id) => !ids.includes(id));
    order = rest.toSpliced(anchor ? rest.indexOf(anchor) : rest.length, 0, ...ids);
    await engine.call('move', { ids, before });
    expect(await engine.call('queryIds', { sort: 'queue', descending: false })).toEqual(order);
  }
});

test('the queue starts when the clock reaches its hours, and stops when the clock jumps out of them', async () => {
  const mondayAtOne = new Date(2026, 0, 5, 1).getTime();
  const clock = vi.spyOn(Date, 'now').mockReturnValue(mondayAtOne - 50);
  onTestFinished(() => clock.mockRestore());
  const { engine, url } = await running({ hours: '-r'.padEnd(168, '-') });
  const id = await engine.add(url());
  expect((await engine.one(id)).status).toMatchObject({ wait: { reason: 'hours', until: mondayAtOne } });
  clock.mockReturnValue(mondayAtOne + 3_600_000 - 50);
  await engine.reaches(id, 'active');
  clock.mockReturnValue(mondayAtOne + 24 * 3_600_000);
  await engine.reaches(id, 'waiting');
});
