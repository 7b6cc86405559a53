import { copyFileSync, readdirSync } from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { openDatabase } from '../../../../src-main/engine/store/database.ts';
import { KiB, SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { idleLink, setUp, small } from '../harness.ts';

test('a database of format 1 opens with all that it held', async () => {
  const data = scratchFolder();
  copyFileSync(path.join(import.meta.dirname, 'fixtures', 'format-1.db'), path.join(data, 'winch.db'));
  const { engine } = await setUp({}, data);
  expect(await engine.call('takeNotices', {})).toEqual([]);
  expect(await engine.call('getSettings', {})).toMatchObject({
    downloadsAtOnce: 3,
    theme: 'dark',
    limit: 5_242_880,
  });
  const verified = { algorithm: 'sha256', hex: small.hash(), source: 'user' };
  expect((await engine.call('query', { descending: false })).downloads).toMatchObject([
    {
      id: 'fg6mtt',
      name: 'Résumé.pdf',
      folder: '/downloads',
      size: 3000,
      status: { state: 'finished', verified },
    },
    {
      id: 'fg6mtv',
      name: 'gone.zip',
      status: { state: 'failed', failure: { code: 'not-found', detail: 'HTTP 404' } },
    },
    { id: 'fg6mtw', name: 'system.iso', received: 3_445_517, resumable: true, status: { state: 'paused' } },
    { id: 'fg6mtx', name: 'later.mp4', status: { wait: { reason: 'start-time', until: 4_102_444_800_000 } } },
  ]);
  const { written, log } = await engine.call('details', { id: 'fg6mtw' });
  expect(written).toEqual([
    { start: 0, end: 1_467_000 },
    { start: 8_352_169, end: 9_513_169 },
    { start: 37_730_516, end: 38_548_033 },
  ]);
  expect(log.map(({ what }) => what)).toEqual(['added', 'started', 'answered', 'paused']);
  expect(await engine.names({ search: 'resume' })).toEqual(['Résumé.pdf']);
  expect(await engine.add(idleLink('next'))).toBe('fg6mty');
});

test('an unfinished download of format 1 resumes from its part file', async () => {
  const data = scratchFolder();
  const folder = scratchFolder();
  const fixture = path.join(import.meta.dirname, 'fixtures', 'format-1-unfinished');
  const part = 'system.iso.gxgjhv.part';
  copyFileSync(path.join(fixture, 'winch.db'), path.join(data, 'winch.db'));
  copyFileSync(path.join(fixture, part), path.join(folder, part));
  const file = new SampleFile(200 * KiB);
  const server = await serve((visit) => visit.send(file));
  // Only the folder and the port cannot be the same as when it was written.
  const database = new Sqlite(path.join(data, 'winch.db'));
  database.prepare('UPDATE downloads SET folder = ?, url = ?').run(folder, server.url('/system.iso'));
  database.prepare('UPDATE notes SET link = ?').run(server.url('/system.iso'));
  database.close();

  const { engine } = await setUp({}, data);
  await engine.call('runQueue', {});
  await engine.call('resume', { ids: ['gxgjhv'] });
  expect(await file.isAt((await engine.reaches('gxgjhv', 'finished')).path)).toBe(true);
  expect(readdirSync(folder)).toEqual(['system.iso']);
  // The part holds 70 KiB. A resume reads its last few bytes again, to see that the file is the same.
  expect(server.sent).toBeLessThan(file.size - 64 * KiB);
});

test('format 1 gains images, sites, times taken and totals, and loses no stored value', async () => {
  const data = scratchFolder();
  const file = path.join(data, 'winch.db');
  copyFileSync(path.join(import.meta.dirname, 'fixtures', 'format-1.db'), file);
  const tables = ['downloads', 'notes', 'ranges', 'log', 'pieces', 'search', 'settings', 'nextId'];
  const contents = (database) => tables.map((table) => database.prepare(`SELECT * FROM ${table}`).all());
  const released = new Sqlite(file);
  released.exec("UPDATE downloads SET name = 'gone.png', kind = 'other' WHERE name = 'gone.zip'");
  const before = contents(released);
  released.close();
  before[0].find(({ name }) => name === 'gone.png').kind = 'image';
  const migrated = openDatabase(data);
  expect(contents(migrated)).toMatchObject(before);
  expect(migrated.pragma('integrity_check', { simple: true })).toBe('ok');
  migrated.close();

  const { engine } = await setUp({}, data);
  expect((await engine.call('summary', {})).kinds).toMatchObject({ image: 1, other: 0, document: 1 });
  const { endedAt, timeTaken, url, site } = await engine.one('fg6mtt');
  const { log } = await engine.call('details', { id: 'fg6mtt' });
  expect(timeTaken).toBe(endedAt - log.find(({ what }) => what === 'started').at);
  expect(site).toBe(new URL(url).hostname);
  expect(await engine.names({ site })).toContain('Résumé.pdf');
});
