import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { expect, test } from 'vitest';
import { isBackupDue } from '../../../../src-main/engine/store/backups.ts';
import { openDatabase } from '../../../../src-main/engine/store/database.ts';
import { formatOf, migrate } from '../../../../src-main/engine/store/schema.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { until } from '../../../support/until.ts';
import { idleLink, setUp } from '../harness.ts';

async function closedWith(names: string[]) {
  const setup = await setUp();
  await setup.engine.addAll(names.map(idleLink));
  await setup.engine.close();
  return {
    ...setup,
    file: path.join(setup.data, 'winch.db'),
    backup: path.join(setup.data, 'backups', 'latest.bak'),
  };
}

const overwrite = (file: string, from: number) => writeFileSync(file, readFileSync(file).fill(0xab, from));

test.each([
  ['overwritten', (file: string) => overwrite(file, 0)],
  ['damaged in its later pages', (file: string) => overwrite(file, 8192)],
  ['cut short', (file: string) => truncateSync(file, 6000)],
  ['emptied', (file: string) => truncateSync(file)],
  ['deleted', (file: string) => rmSync(file)],
])('a database that was %s is set aside, and the backup restored with one notice', async (_, damage) => {
  const { file, connect } = await closedWith(['a', 'b']);
  damage(file);
  const damaged = existsSync(file) ? readFileSync(file) : Buffer.alloc(0);
  const engine = await connect();
  expect(await engine.names()).toEqual(['a', 'b']);
  const notices = await engine.call('takeNotices', {});
  expect(notices).toMatchObject([{ what: 'database-restored' }]);
  expect(readFileSync(notices[0]!.setAside).equals(damaged)).toBe(true);
  expect(await engine.call('takeNotices', {})).toEqual([]);
});

test('a damaged backup is skipped for the previous one, and no id is given twice', async () => {
  const { file, backup, connect } = await closedWith(['a']);
  const second = await connect();
  const lost = await second.add(idleLink('b'));
  await second.close();
  for (const each of [file, backup]) overwrite(each, 4096);
  const engine = await connect();
  expect(await engine.add(idleLink('c'))).not.toBe(lost);
  expect(await engine.names()).toEqual(['a', 'c']);
});

test('without a good backup, Winch starts empty and says so', async () => {
  const { file, backup, connect } = await closedWith(['a']);
  for (const each of [file, backup]) overwrite(each, 0);
  rmSync(backup.replace('latest', 'previous'), { force: true });
  const engine = await connect();
  expect(await engine.names()).toEqual([]);
  expect(await engine.call('takeNotices', {})).toMatchObject([{ what: 'database-replaced' }]);
});

test('damage that is found while running is repaired without the caller’s help', async () => {
  const { file, connect } = await closedWith(Array.from({ length: 6000 }, (_, n) => `file-${n}`));
  const database = new Sqlite(file);
  const page = database
    .prepare("SELECT pageno FROM dbstat WHERE name = 'search' AND pagetype = 'leaf'")
    .pluck()
    .get() as number;
  database.close();
  writeFileSync(file, readFileSync(file).fill(0xab, (page - 1) * 4096, page * 4096));
  const engine = await connect();
  expect(await engine.call('takeNotices', {})).toEqual([]);
  expect(await engine.names({ search: 'file-5999' })).toEqual(['file-5999']);
  expect(await engine.call('takeNotices', {})).toMatchObject([{ what: 'database-restored' }]);
  expect(engine.events).toContainEqual({ listChanged: true });
});

test('a backup is taken while running, and none is taken for reading', async () => {
  const { engine, data, connect } = await setUp();
  const backup = path.join(data, 'backups', 'latest.bak');
  await engine.add(idleLink('kept'));
  await until(() => existsSync(backup) && readFileSync(backup).includes('kept'));
  await engine.close();
  const stamps = () => [backup, path.join(data, 'winch.db')].map((file) => statSync(file).mtimeMs);
  const before = stamps();
  const reader = await connect();
  await reader.names({ search: 'k' });
  await reader.close();
  expect(stamps()).toEqual(before);
});

test('a larger database is backed up more rarely', () => {
  const due = (mebibytes: number, seconds: number) =>
    isBackupDue({ size: mebibytes * 1024 ** 2, mtimeMs: 0 }, seconds * 1000);
  expect([due(1, 0), due(50, 60), due(50, 600), due(50, -600)]).toEqual([true, false, true, true]);
});

test.each(['its file', 'its log'])('a newer format in %s is refused, untouched', async (where) => {
  const { file, data, connect } = await closedWith(['a']);
  const newer = path.join(scratchFolder(), 'newer.db');
  copyFileSync(file, newer);
  const database = new Sqlite(newer);
  database.pragma('user_version = 99');
  if (where === 'its log') copyFileSync(`${newer}-wal`, `${file}-wal`);
  else database.pragma('wal_checkpoint');
  copyFileSync(newer, file);
  database.close();
  const contents = () =>
    readdirSync(data, { recursive: true, withFileTypes: true })
      // On Windows, each start writes the name of its pipe to owner.json.
      .filter((entry) => entry.isFile() && entry.name !== 'owner.json')
      .map(({ parentPath, name }) => [name, readFileSync(path.join(parentPath, name), 'base64')]);
  const before = contents();
  await expect(connect()).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('newer Winch'),
  });
  expect(contents()).toEqual(before);
});

test('migrations run forward from the stored format, and one that fails changes nothing', () => {
  const database = new Sqlite(':memory:');
  const steps = ['CREATE TABLE a (x)', 'CREATE TABLE b (x)', 'CREATE TABLE c (x); nonsense'].map(
    (sql) => () => database.exec(sql),
  );
  migrate(database, steps.slice(0, 1));
  expect(() => migrate(database, steps)).toThrow('syntax error');
  expect(formatOf(database)).toBe(2);
  expect(database.prepare('SELECT name FROM sqlite_schema').pluck().all()).toEqual(['a', 'b']);
});

test('a data folder that cannot be used gets a plain error', async () => {
  const { file } = await closedWith([]);
  await expect(setUp({}, path.join(file, 'data'))).rejects.toMatchObject({
    code: 'unavailable',
    message: expect.stringContaining('cannot use its data'),
  });
});

test('SQLite is told to sync past the drive’s cache, which macOS does not do by default', () => {
  const database = openDatabase(scratchFolder());
  expect(database.pragma('fullfsync', { simple: true })).toBe(1);
  database.close();
});

test('an add that was cut short between its transactions is taken back whole', async () => {
  const { file, connect } = await closedWith(['a', 'b']);
  const database = new Sqlite(file);
  database.exec('INSERT INTO partialAdds SELECT min(id), max(id) + 5000 FROM downloads');
  database.close();
  const engine = await connect();
  expect(await engine.call('queryRows', {})).toEqual({ total: 0, matching: 0, rows: [] });
  expect((await engine.call('summary', {})).states.waiting).toBe(0);
});
