// How adding, starting, paging and searching grow with the history. Run: node test/bench/history.bench.ts
import { mkdtempSync, rmSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { connectEngine } from '../../src-main/engine/instance/index.ts';
import { sortKeys, type Query } from '../../src-shared/contract/query.ts';

const LONG = 100_000;
const SHORT = LONG / 10;
const WORDS = ['Résumé', 'holiday', 'отчёт', 'dataset', '講義', 'installer', 'podcast'];
const EXTENSIONS = ['pdf', 'mp4', 'zip', 'mp3', 'exe', 'txt'];
const root = mkdtempSync(path.join(os.tmpdir(), 'winch-bench-'));

const connect = (size: number) =>
  connectEngine({ transport: 'local', dataFolder: path.join(root, `${size}`) });

async function time(work: () => Promise<unknown>) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

async function median(work: (round: number) => Promise<unknown>) {
  const times = [];
  for (let round = 0; round < 5; round++) times.push(await time(() => work(round)));
  return times.sort((a, b) => a - b)[2]!;
}

function request(n: number) {
  const scattered = (n * 2654435761) % 2 ** 32;
  const name = `${WORDS[n % WORDS.length]}-${scattered}.${EXTENSIONS[n % EXTENSIONS.length]}`;
  return { url: `https://files${n % 50}.example/library/${n % 997}/${name}`, size: scattered, folder: root };
}

async function measure(size: number) {
  const figures = new Map<string, number>();
  const requests = Array.from({ length: size }, (_, n) => request(n));
  const add = async () => {
    const engine = await connect(size);
    await engine.call('add', { requests, start: 'paused' });
    await engine.close();
  };
  figures.set('add, with the backup', await time(add));
  const start = async () => {
    const engine = await connect(size);
    await Promise.all([engine.call('summary', {}), engine.call('query', { count: 100 })]);
    await engine.close();
  };
  figures.set('start, first page, stop', await median(start));

  const engine = await connect(size);
  const page = (query: Query) => engine.call('query', { count: 100, ...query });
  for (const sort of sortKeys)
    figures.set(
      `last page by ${sort}`,
      await median(() => page({ sort, states: ['paused'], offset: size - 100 })),
    );
  const search = (texts: string[], query: Query = {}) =>
    median((round) => page({ ...query, search: texts[round] }));
  figures.set('search, no match', await search(['q1', 'q2', 'q3', 'q4', 'q5']));
  figures.set('search, a seventh match', await search(['resume', 'HOLIDAY', 'отчет', '講義', 'podcast']));
  const everywhere = ['files', 'example', 'library', 'https', 'e'];
  figures.set('search, all match', await search(everywhere));
  figures.set(
    'search, all match, last page by name',
    await search(everywhere, { sort: 'name', offset: size - 100 }),
  );
  figures.set('resume all', await time(() => engine.call('resumeAll', {})));
  await engine.close();
  return figures;
}

try {
  const short = await measure(SHORT);
  const rows = [...(await measure(LONG))].map(([what, ms]) => [
    what,
    {
      [`ms at ${SHORT}`]: Math.round(short.get(what)!),
      [`ms at ${LONG}`]: Math.round(ms),
      ratio: +(ms / short.get(what)!).toFixed(1),
    },
  ]);
  console.table(Object.fromEntries(rows));
} finally {
  rmSync(root, { recursive: true, force: true });
}
