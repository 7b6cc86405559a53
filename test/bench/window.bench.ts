// The real app with a long history, against an empty one. Run: npm run build && node test/bench/window.bench.ts
import Database from 'better-sqlite3';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectEngine } from '../../src-main/engine/instance/index.ts';
import { databaseFile } from '../../src-main/engine/store/database.ts';
import { SEARCH_DEBOUNCE_MS } from '../../src-renderer/state/view.ts';
import { App } from '../desktop/app.ts';
import { prepareComputer } from '../desktop/computer.ts';
import { KiB, MiB, SampleFile } from '../servers/sample-file.ts';
import { TestServer } from '../servers/test-server.ts';
import { countMessages, countTimers, longestTask, scroll, timeChange } from './window-probes.ts';

const HISTORY = 100_000;
const RUNNING = 50;
const STARTS = 3;
const WATCH_SECONDS = 5;
const WORDS = ['Résumé', 'holiday', 'отчёт', 'dataset', '講義', 'installer', 'podcast'];

const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];
const file = new SampleFile(1024 * MiB);
const server = await new TestServer((visit) => visit.send(file, { rate: 100 * KiB })).start();
const apps: App[] = [];

/** Makes every paused download a finished one, with about a hundred to a day. Downloading them would take too long. */
function finishAll(dataFolder: string) {
  const database = new Database(databaseFile(dataFolder));
  database.exec(`
    UPDATE downloads SET state = 'finished', size = 1000000, received = 1000000, activeMs = 5000, savedFolder = folder,
      endedAt = addedAt - (abs(random()) % ${HISTORY}) * 864000 WHERE state = 'paused';
    UPDATE counts SET state = 'finished' WHERE state = 'paused';
    UPDATE batchTotals SET state = 'finished' WHERE state = 'paused';
  `);
  database.close();
}

async function prepare(history: number, running: number) {
  const app = new App(await prepareComputer());
  apps.push(app);
  const engine = await connectEngine({ transport: 'local', dataFolder: app.dataFolder });
  const links = (count: number, name: (n: number) => string) =>
    Array.from({ length: count }, (_, n) => ({ url: server.url(`/${name(n)}`) }));
  await engine.call('setSettings', { folder: app.downloadFolder, downloadsAtOnce: RUNNING, connections: 1 });
  const old = links(history, (n) => `${WORDS[n % WORDS.length]}-${n}.${n % 3 ? 'zip' : 'mp4'}`);
  if (history) await engine.call('add', { requests: old, start: 'paused', batch: false });
  if (running)
    await engine.call('add', { requests: links(running, (n) => `running-${n}.iso`), batch: false });
  await engine.close();
  finishAll(app.dataFolder);
  return app;
}

/** Waits until the first rows, or the message for an empty list, are drawn. */
async function timeStart(app: App) {
  const began = performance.now();
  await app.start();
  await app.page.locator('[role=row], h2').first().waitFor();
  return performance.now() - began;
}

/** The working sets of all the app's processes. */
const megabytes = (app: App) =>
  app.electron.evaluate(({ app }) =>
    app.getAppMetrics().reduce((sum, { memory }) => sum + memory.workingSetSize / 1000, 0),
  );

async function compareStarts(cases: Record<string, App>) {
  const samples = Object.entries(cases).map(([name, app]) => ({
    name,
    app,
    ms: [] as number[],
    mb: [] as number[],
  }));
  for (let round = 0; round < STARTS; round++) {
    for (const { app, ms, mb } of samples) {
      ms.push(await timeStart(app));
      await sleep(3000);
      mb.push(await megabytes(app));
      await app.quit();
    }
  }
  const [empty] = samples;
  const rows = samples.map(({ name, ms, mb }) => [
    name,
    {
      'start, ms': Math.round(median(ms)),
      'start ratio': +(median(ms) / median(empty.ms)).toFixed(2),
      'memory, MB': Math.round(median(mb)),
      'memory ratio': +(median(mb) / median(empty.mb)).toFixed(2),
    },
  ]);
  console.table(Object.fromEntries(rows));
}

async function use(app: App) {
  await timeStart(app);
  const { page } = app;
  await page.getByText(`${RUNNING} active`, { exact: true }).waitFor();
  await sleep(3000);
  const busy = await countMessages(page, WATCH_SECONDS);
  const searches = [];
  for (const text of ['resume', 'отчет', '講義', 'day-9999', 'no such name', 'zip', ''])
    searches.push((await timeChange(page.getByRole('searchbox'), text)) - SEARCH_DEBOUNCE_MS);
  const wheel = await scroll(page, 40, WATCH_SECONDS);
  const drag = await scroll(page, 10_000, WATCH_SECONDS);
  await page.getByRole('button', { name: /^Finished/ }).click();
  await page.getByRole('rowheader').first().waitFor();
  const filters = [];
  for (const [filter, value] of [
    ['Date', 'year'],
    ['Kind', 'video'],
    ['Date', 'week'],
    ['Date', 'any'],
    ['Kind', ''],
  ])
    filters.push(await timeChange(page.getByLabel(filter, { exact: true }), value));
  const removal = await longestTask(page, async () => {
    await page.getByRole('treegrid').press('ControlOrMeta+a');
    await page.getByText(/ selected$/).waitFor();
    await page.keyboard.press('Delete');
    await page.getByRole('button', { name: 'Undo' }).click({ timeout: 120_000 });
    await page
      .getByRole('button', { name: `Finished ${HISTORY.toLocaleString()}` })
      .waitFor({ timeout: 120_000 });
  });
  await app.call('pauseAll', {});
  await page.getByRole('button', { name: 'Resume all' }).waitFor();
  await sleep(3000);
  const [idle, timers] = await Promise.all([
    countMessages(page, WATCH_SECONDS),
    countTimers(page, WATCH_SECONDS),
  ]);

  console.table({
    'search after its debounce, median ms': Math.round(median(searches)),
    'search after its debounce, worst ms': Math.round(Math.max(...searches)),
    'filter, median ms': Math.round(median(filters)),
    'filter, worst ms': Math.round(Math.max(...filters)),
    'removing all and undoing, longest task in the page, ms': Math.round(removal),
    'frames a second, scrolling 40 px a frame': Math.round(wheel.fps),
    'frames without rows, %': Math.round(100 * wheel.blank),
    'frames a second, dragging the scroll bar': Math.round(drag.fps),
    'most rows in the page': Math.max(wheel.mostRows, drag.mostRows),
    'IPC messages a second': busy.messages / WATCH_SECONDS,
    'bytes a message': Math.round(busy.bytes / busy.messages),
    'IPC messages while idle': idle.messages,
    'timers in the page while idle': timers,
  });
}

try {
  const long = await prepare(HISTORY, RUNNING);
  await compareStarts({
    empty: await prepare(0, 0),
    [`${RUNNING} running`]: await prepare(0, RUNNING),
    [`${RUNNING} running, ${HISTORY} more`]: long,
  });
  await use(long);
} finally {
  for (const app of apps) await app.dispose();
  server.stop();
}
