import { expect, test } from 'vitest';
import { gatedServer, idleLink, setUp } from '../harness.ts';
import { until } from '../../../support/until.ts';

test('search finds any part of a name or link, whatever its script, case and accents', async () => {
  const { engine } = await setUp();
  const names = [
    'Résumé.pdf',
    'Straße.txt',
    'ОТЧЁТ.doc',
    'ΟΔΌΣ.txt',
    '日本語の本.epub',
    'Łódź.jpg',
    'İzmir.png',
    '100%_a.bin',
  ];
  await engine.addAll([
    ...names.map((name) => ({ url: idleLink('x'), name })),
    { url: idleLink('Caf%C3%A9/y'), name: 'z' },
  ]);
  const found = (search: string) => engine.names({ search });
  const searches = ['RESUME', 'strasse', 'отчет', 'οδος', '本語', 'lodz', 'izmir', '%_'];
  expect(await Promise.all(searches.map(found))).toEqual(names.map((name) => [name]));
  expect(await Promise.all(['cafe/', 'caf%c3%a9', "' OR 1 --"].map(found))).toEqual([['z'], ['z'], []]);
  await found('late');
  await engine.add(idleLink('late'));
  expect(await found('late')).toEqual(['late']);

  await engine.call('remove', { ids: await engine.call('queryIds', { search: 'strasse' }) });
  expect((await engine.call('query', { search: '.txt' })).total).toBe(1);
});

test('pages are filtered, sorted and counted', async () => {
  const { engine } = await setUp();
  const sizes = { 'part10.zip': 5, 'Part2.zip': 30, 'b.mp4': 20, 'a.zip': 10 };
  const ids = await engine.addAll(
    Object.entries(sizes).map(([name, size]) => ({ url: idleLink(name), size })),
  );
  await engine.call('pause', { ids: [ids[3]!] });
  expect(await engine.names({ sort: 'name' })).toEqual(['a.zip', 'b.mp4', 'Part2.zip', 'part10.zip']);
  expect(await engine.names({ sort: 'size', descending: true, offset: 1, count: 2 })).toEqual([
    'b.mp4',
    'a.zip',
  ]);
  expect(await engine.names({ kind: 'archive', states: ['waiting'] })).toEqual(['part10.zip', 'Part2.zip']);
  expect(await engine.names({ states: [] })).toEqual([]);
  for (const sort of ['added', 'ended', 'progress', 'speed', 'queue'])
    expect(await engine.names({ sort, offset: 1, count: 2 })).toEqual(['Part2.zip', 'b.mp4']);
  const totals = [{ kind: 'archive', count: 1 }, { search: 'part', count: 1 }, { offset: 9 }] as const;
  expect(await Promise.all(totals.map(async (query) => (await engine.call('query', query)).total))).toEqual([
    3, 2, 4,
  ]);
  expect(await engine.call('summary', {})).toMatchObject({
    states: { waiting: 3, paused: 1 },
    kinds: { archive: 3, video: 1 },
  });
});

test('sorting by speed puts running downloads at the fast end', async () => {
  const { engine } = await setUp();
  const { url } = await gatedServer();
  await engine.add(idleLink('a'));
  await engine.get(url('/running'));
  await engine.add(idleLink('b'));
  expect(await engine.names({ sort: 'speed', descending: true, count: 2 })).toEqual(['running', 'b']);
  expect(await engine.names({ sort: 'speed', offset: 1 })).toEqual(['b', 'running']);
});

test('no exported cell can become a formula', async () => {
  const { engine } = await setUp();
  const names = ['=1+1', '@SUM(A1)', '-2', '+3', 'a;=4', 'b,c'];
  await engine.addAll(names.map((name) => ({ url: idleLink('x'), name })));
  const query = { descending: false };
  const csv = await engine.call('exportHistory', { query, format: 'csv' });
  const cells = csv
    .trimEnd()
    .split('\r\n')
    .slice(1)
    .map((line) => /^"\w+","(.*?)",/.exec(line)![1]);
  expect(cells).toEqual(["'=1+1", "'@SUM(A1)", "'-2", "'+3", "a;'=4", 'b,c']);
  const json = JSON.parse(await engine.call('exportHistory', { query, format: 'json' }));
  expect(json).toMatchObject(names.map((name) => ({ name, state: 'waiting', size: null })));
});

test('events carry only what changed, and a burst is gathered into few', async () => {
  const { engine, connect } = await setUp();
  const ids = await engine.addAll(Array.from({ length: 50 }, (_, n) => idleLink(`${n}`)));
  const window = await connect({ transport: 'window' });
  await Promise.all(ids.map((id) => engine.call('change', { ids: [id], limit: 5 })));
  const patches = () => window.events.flatMap((changes) => changes.patches ?? []);
  await until(() => patches().length === 50);
  expect(patches()).toEqual(ids.map((id) => ({ id, limit: 5 })));
  expect(window.events.length).toBeLessThanOrEqual(2);

  window.events.length = 0;
  await engine.call('remove', { ids: [ids[0]!] });
  expect(await until(() => window.events[0])).toEqual({
    removed: [ids[0]],
    batches: [expect.objectContaining({ count: 49 })],
    listChanged: true,
    summary: await engine.call('summary', {}),
  });
  await window.call('watch', { id: ids[1]! });
  expect(await until(() => window.events[1])).toEqual({
    details: await engine.call('details', { id: ids[1]! }),
  });
  const settings = await engine.call('setSettings', { theme: 'dark' });
  expect(await until(() => window.events[2])).toEqual({ settings });
});

test('a log keeps only its latest lines', async () => {
  const { engine } = await setUp();
  const ids = [await engine.add(idleLink('a'))];
  await Promise.all(Array.from({ length: 301 }, (_, n) => engine.call(n % 2 ? 'resume' : 'pause', { ids })));
  await engine.call('cancel', { ids });
  const { log } = await engine.call('details', { id: ids[0]! });
  expect([log.length, log[0]!.what, log.at(-1)!.what]).toEqual([201, 'added', 'cancelled']);
});
