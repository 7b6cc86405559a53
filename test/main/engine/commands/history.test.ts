import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Throughput } from '../../../../src-main/engine/queue/throughput.ts';
import { dayBoundaries } from '../../../../src-main/engine/store/days.ts';
import { sortKeys } from '../../../../src-shared/contract/query.ts';
import { KiB, serve } from '../../../servers/index.ts';
import { until } from '../../../support/until.ts';
import { idleLink, large, setUp, small } from '../harness.ts';

const links = (...names: string[]) => names.map(idleLink);

/** Each row as a short text: a name, an indented name inside a batch, `[batch matching]` or `# count`. */
async function rowsOf(engine, query = {}) {
  const { rows } = await engine.call('queryRows', query);
  return rows.map((row) => {
    if (row.type === 'day') return `# ${row.count}`;
    if (row.type === 'batch') return `[${row.batch.name} ${row.matching}]`;
    return (row.download.batch ? ' ' : '') + row.download.name;
  });
}

function setClock(time: string) {
  vi.setSystemTime(time);
  onTestFinished(() => void vi.useRealTimers());
}

describe('a batch', () => {
  async function withBatch() {
    const { engine } = await setUp();
    await engine.add({ url: idleLink('zebra'), size: 1 });
    const requests = [
      { url: idleLink('b.jpg'), size: 100 },
      { url: idleLink('a.jpg'), size: 300 },
      idleLink('c.mp4'),
    ];
    const ids = await engine.addAll(requests, { batch: 'Holiday photos' });
    await engine.add({ url: idleLink('apple'), size: 9000 });
    return { engine, ids, batch: (await engine.one(ids[0])).batch };
  }

  test('is one row that opens, sorts as a whole, and is searched inside', async () => {
    const { engine, batch } = await withBatch();
    const row = '[Holiday photos 3]';
    expect(await rowsOf(engine)).toEqual(['apple', row, 'zebra']);
    expect(await rowsOf(engine, { opened: [batch] })).toEqual([
      'apple',
      row,
      ' b.jpg',
      ' a.jpg',
      ' c.mp4',
      'zebra',
    ]);
    expect(await rowsOf(engine, { openUpTo: 3, closed: [batch], sort: 'size' })).toEqual([
      'apple',
      row,
      'zebra',
    ]);
    expect(await rowsOf(engine, { sort: 'name' })).toEqual(['zebra', row, 'apple']);
    expect(await rowsOf(engine, { search: 'MP4 holiday', openUpTo: 9 })).toEqual([
      '[Holiday photos 1]',
      ' c.mp4',
    ]);
    expect(await rowsOf(engine, { states: [] })).toEqual([]);
  });

  test.each(sortKeys)('gives the same rows page by page as at once, by %s', async (sort) => {
    const { engine, ids } = await withBatch();
    await engine.addAll(links('x', 'y'));
    await engine.call('cancel', { ids: [ids[1], await engine.add(idleLink('ended'))] });
    for (const descending of [true, false]) {
      const query = { sort, descending, openUpTo: 3, daysIn: 'UTC' };
      const all = await rowsOf(engine, query);
      expect(all.filter((row) => !row.startsWith('#'))).toHaveLength(10);
      expect(await engine.call('queryRows', { ...query, count: 1 })).toMatchObject({
        total: all.length,
        matching: 8,
      });
      for (let offset = 0; offset < all.length; offset++)
        expect(await rowsOf(engine, { ...query, offset, count: 3 })).toEqual(all.slice(offset, offset + 3));
    }
  });

  test('has totals that follow the commands on it', async () => {
    const { engine, ids, batch } = await withBatch();
    const totals = async () => (await engine.call('queryRows', {})).rows[1].batch;
    expect(await totals()).toMatchObject({ count: 3, size: 600, isSizeEstimated: true, secondsLeft: null });
    await engine.call('pause', { ids: await engine.call('queryIds', { batch }) });
    await engine.call('remove', { ids: [ids[2]] });
    const expected = { count: 2, size: 400, isSizeEstimated: false, states: { paused: 2, waiting: 0 } };
    expect(await totals()).toMatchObject(expected);
    await until(() => engine.events.some(({ batches }) => batches?.[0].count === 2));
    expect((await engine.call('summary', {})).states).toMatchObject({ paused: 2, waiting: 2 });
  });

  test('is named after its links, unless they are kept apart', async () => {
    const { engine } = await setUp();
    await engine.addAll(links('pub/summer%20trip/1.jpg', 'pub/summer%20trip/10.jpg'));
    await engine.addAll(links('a', 'b'), { batch: false });
    expect(await rowsOf(engine)).toEqual(['b', 'a', '[summer trip (127.0.0.1) 2]']);
  });

  test('has a time left while it runs, as has the queue', async () => {
    const { engine } = await setUp({ downloadsAtOnce: 1, limit: 100 * KiB });
    const server = await serve((visit) => visit.send(large));
    await engine.call('runQueue', {});
    await engine.addAll([server.url('/a'), server.url('/b'), server.url('/c')]);
    const event = await until(() => engine.events.find(({ batches }) => batches?.[0].secondsLeft));
    const [{ size, received, speed, secondsLeft }] = event.batches;
    expect(size).toBe(3 * large.size);
    expect(secondsLeft).toBe(Math.ceil((size - received) / speed));
    expect(event.summary.secondsLeft / secondsLeft).toBeCloseTo(1, 0);
  });
});

test('the history has a heading for each day of the time zone, and is filtered by date', async () => {
  const { engine } = await setUp();
  const ids = [];
  for (const [name, time] of [
    ['first', '2026-03-01T10:00Z'],
    ['late', '2026-03-01T23:30Z'],
    ['next', '2026-03-02T10:00Z'],
  ]) {
    setClock('2026-01-01');
    ids.push(await engine.add(idleLink(name)));
    setClock(time);
    await engine.call('cancel', { ids: ids.slice(-1) });
  }
  await engine.add(idleLink('waiting'));
  const byDay = (daysIn: string, descending = true) => rowsOf(engine, { sort: 'ended', daysIn, descending });
  expect(await byDay('UTC')).toEqual(['# 1', 'next', '# 2', 'late', 'first', 'waiting']);
  expect(await byDay('Europe/Paris', false)).toEqual(['waiting', '# 1', 'first', '# 2', 'late', 'next']);
  await expect(byDay('Nowhere')).rejects.toMatchObject({ code: 'invalid', field: 'daysIn' });
  expect(await engine.names({ since: Date.parse('2026-03-01T23:30Z') })).toEqual(['late', 'next', 'waiting']);
  expect(await engine.names({ until: Date.parse('2026-03-01T23:30Z') })).toEqual(['first']);
});

test.each([
  ['Europe/Berlin', '2026-03-29T12:00Z', '2026-03-28T23:00Z', 23],
  ['Europe/Berlin', '2026-10-25T12:00Z', '2026-10-24T22:00Z', 25],
  ['America/Havana', '2026-03-08T12:00Z', '2026-03-08T05:00Z', 23],
  ['America/Santiago', '2026-04-04T12:00Z', '2026-04-04T03:00Z', 25],
  ['Asia/Kathmandu', '2026-01-01T00:00Z', '2025-12-31T18:15Z', 24],
])('in %s, the day of %s starts at %s and has %i hours', (zone, time, start, hours) => {
  const day = [Date.parse(start), Date.parse(start) + hours * 3_600_000];
  expect(dayBoundaries(zone, Date.parse(time), Date.parse(time))).toEqual(day);
  expect(dayBoundaries(zone, Date.parse(time) - 5 * 86_400_000, Date.parse(time)).slice(-2)).toEqual(day);
});

test('a finished download has its time taken, without its pauses, and counts in its day', async () => {
  const { engine } = await setUp();
  const server = await serve((visit) => visit.send(small));
  setClock('2026-03-01');
  const id = await engine.add(server.url());
  setClock('2026-03-05');
  const began = performance.now();
  await engine.call('runQueue', {});
  const { timeTaken, averageSpeed } = await engine.reaches(id, 'finished');
  expect(timeTaken).toBeGreaterThan(0);
  expect(timeTaken).toBeLessThanOrEqual(performance.now() - began + 1);
  expect(averageSpeed).toBe(Math.round((1000 * small.size) / timeTaken));
  const { rows } = await engine.call('queryRows', { sort: 'ended', daysIn: 'UTC' });
  expect(rows[0]).toEqual({ type: 'day', start: Date.parse('2026-03-05'), count: 1, size: small.size });
});

test('words match anywhere, sites are counted and filtered by, and a row can stay in a view', async () => {
  const { engine, folder } = await setUp();
  const [, notes] = await engine.addAll([
    'https://www.one.invalid/Résumé-final-2026.pdf',
    'https://one.invalid:8443/2026/notes.txt',
    'https://two.invalid/final.png',
  ]);
  expect(await engine.names({ search: ' 2026  resume ' })).toEqual(['Résumé-final-2026.pdf']);
  expect(await engine.names({ search: 'final', site: 'two.invalid', kind: 'image' })).toEqual(['final.png']);
  for (const search of ['f*l', 'fin?l', '[f]inal', 'x'.repeat(100_000)])
    expect(await engine.names({ search })).toEqual([]);
  expect(await engine.call('sites', {})).toEqual([
    { site: 'one.invalid', count: 2 },
    { site: 'two.invalid', count: 1 },
  ]);
  await engine.call('pause', { ids: [notes] });
  for (const sort of sortKeys)
    expect(await engine.names({ states: ['active'], inAnyState: [notes], sort })).toEqual(['notes.txt']);
  expect(await engine.call('recentFolders', {})).toEqual([folder]);
});

test('failures are grouped by cause', async () => {
  const { engine } = await setUp();
  const server = await serve((visit) => visit.reply(Number(visit.path.slice(1, 4))));
  await engine.call('runQueue', {});
  const ids = await engine.addAll(['/404a', '/401', '/404b'].map((path) => server.url(path)));
  for (const id of ids) await engine.reaches(id, 'failed');
  expect(await engine.call('failureGroups', {})).toMatchObject([
    { failure: { code: 'not-found', detail: 'HTTP 404' }, site: '127.0.0.1', count: 2 },
    { failure: { code: 'sign-in-required' }, count: 1 },
  ]);
  expect(await engine.names({ failure: 'not-found', site: '127.0.0.1' })).toEqual(['404a', '404b']);
});

test('a command on a list of several slices is whole, and in order', async () => {
  const { engine } = await setUp();
  const ids = await engine.addAll(Array.from({ length: 1600 }, (_, n) => idleLink(`${n}`)));
  await expect(engine.call('pause', { ids: [...ids, 'zzz'] })).rejects.toMatchObject({ code: 'unknown-id' });
  expect((await engine.call('summary', {})).states).toMatchObject({ waiting: 1600, paused: 0 });
  const moving = ids.slice(10, 1200).reverse();
  await engine.call('move', { ids: moving, before: ids[700] });
  expect(await engine.call('queryIds', { sort: 'queue', descending: false })).toEqual([
    ...ids.slice(0, 10),
    ...moving,
    ...ids.slice(1200),
  ]);
});

test('throughput is right from its second second, and starts afresh after a stop', () => {
  const throughput = new Throughput();
  for (let now = 0; now <= 1500; now += 50) throughput.add('all', 50, now);
  expect(throughput.speed('all', 1500) / 1000).toBeCloseTo(1, 1);
  throughput.add('all', 50, 60_000);
  expect([throughput.speed('all', 60_500), throughput.speed('other', 0)]).toEqual([0, 0]);
});
