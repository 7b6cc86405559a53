// How commands, searches and the start grow with the list, and how long each holds the engine.
// Run: node test/bench/history.bench.ts [ENTRIES]
// Times are the CPU time of the engine's thread, so that a busy machine does not distort them.
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import Sqlite from 'better-sqlite3';
import { connectEngine, type EngineConnection } from '../../src-main/engine/instance/index.ts';
import type { RowsQuery } from '../../src-shared/contract/history.ts';
import { sortKeys } from '../../src-shared/contract/query.ts';

const ENTRIES = Number(process.argv[2] ?? 100_000);
const MAX_HOLD_MS = 200;
const MAX_SEARCH_MS = 150;
const DAY_MS = 86_400_000;
const HISTORY_DAYS = 1000;
const WORDS = ['Résumé', 'holiday', 'отчёт', 'dataset', '講義', 'installer', 'podcast'];
const EXTENSIONS = ['pdf', 'mp4', 'zip', 'mp3', 'exe', 'jpg'];
const root = mkdtempSync(path.join(os.tmpdir(), 'winch-bench-'));
const figures: Record<string, { 'CPU ms': number; 'longest hold': number; within: boolean }> = {};

const connect = (name: string) => connectEngine({ transport: 'local', dataFolder: path.join(root, name) });

function cpuMs() {
  const { user, system } = process.threadCpuUsage();
  return (user + system) / 1000;
}

/** A timer can run only between the engine's steps, so the longest gap between its ticks is the longest hold. */
async function measure<Result>(what: string, work: () => Promise<Result>, maxMs = Infinity) {
  const began = cpuMs();
  let [lastTick, hold] = [began, 0];
  const tick = () => {
    hold = Math.max(hold, cpuMs() - lastTick);
    lastTick = cpuMs();
  };
  const timer = setInterval(tick, 1);
  const result = await work();
  clearInterval(timer);
  tick();
  const total = lastTick - began;
  const within = hold <= MAX_HOLD_MS && total <= maxMs;
  figures[what] = { 'CPU ms': Math.round(total), 'longest hold': Math.round(hold), within };
  return result;
}

function request(n: number) {
  const scattered = (n * 2654435761) % 2 ** 32;
  const name = `${WORDS[n % WORDS.length]}-${scattered}.${EXTENSIONS[n % EXTENSIONS.length]}`;
  return { url: `https://files${n % 50}.example/library/${n % 997}/${name}`, size: scattered, folder: root };
}

async function measureQueries(engine: EngineConnection, shape: string, base: RowsQuery) {
  const page = (what: string, query: RowsQuery) =>
    measure(
      `${shape}: ${what}`,
      () => engine.call('queryRows', { ...base, count: 100, ...query }),
      MAX_SEARCH_MS,
    );
  await page('first page', {});
  for (const sort of sortKeys) await page(`last page by ${sort}`, { sort, offset: ENTRIES - 100 });
  await page('search, no match', { search: 'q1' });
  await page('search, two words', { search: 'PDF resume' });
  await page('search, all match', { search: 'library files' });
  await page('filter by site', { site: 'files7.example' });
  await page('filter by kind', { kind: 'image' });
  await page('filter by date', { since: Date.now() - 30 * DAY_MS });
  await measure(`${shape}: sites`, () => engine.call('sites', {}), MAX_SEARCH_MS);
}

/** One list, added together. Nothing is downloaded, because no session runs the queue. */
async function measureBatch() {
  const engine = await connect('batch');
  const requests = Array.from({ length: ENTRIES }, (_, n) => request(n));
  const ids = await measure('add', () => engine.call('add', { requests, start: 'paused' }));
  // Without an earlier backup, one is due at the next change.
  rmSync(path.join(root, 'batch', 'backups'), { recursive: true, force: true });
  await engine.call('setSettings', { retries: 3 });
  await measure('stop, with a backup', () => engine.close());
  const reopened = await connect('batch');
  await measureQueries(reopened, 'one open batch', { openUpTo: ENTRIES });
  await measure('resume all', () => reopened.call('resumeAll', {}));
  await measure('pause all', () => reopened.call('pauseAll', {}));
  await measure('move half', () => reopened.call('move', { ids: ids.slice(ENTRIES / 2), before: ids[0]! }));
  await measure('export', () => reopened.call('exportHistory', { query: {}, format: 'csv' }));
  await measure('remove', () => reopened.call('remove', { ids }));
  await measure('restore', () => reopened.call('restore', { ids }));
  await reopened.close();
}

/** Single downloads that ended over some years. */
async function measureHistory() {
  const filling = await connect('history');
  const requests = Array.from({ length: ENTRIES }, (_, n) => request(n));
  const ids = await filling.call('add', { requests, start: 'paused', batch: false });
  await measure('cancel', () => filling.call('cancel', { ids }));
  await filling.close();
  const database = new Sqlite(path.join(root, 'history', 'winch.db'));
  database
    .prepare('UPDATE downloads SET endedAt = endedAt - CAST(position * ? AS INTEGER)')
    .run((HISTORY_DAYS * DAY_MS) / ENTRIES);
  database.close();

  const engine = await measure('start, with the first page', async () => {
    const started = await connect('history');
    await Promise.all([started.call('summary', {}), started.call('queryRows', { count: 100 })]);
    return started;
  });
  await measureQueries(engine, 'history', { states: ['cancelled'], sort: 'ended', daysIn: 'Europe/Berlin' });
  await measure('clear the history', () => engine.call('clearHistory', {}));
  await measure('stop, which deletes it', () => engine.close());
}

try {
  await measureBatch();
  await measureHistory();
  console.table(figures);
} finally {
  rmSync(root, { recursive: true, force: true });
}
