// What the command line costs around a download. Run `npm run build` first.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { SampleFile } from '../servers/sample-file.ts';
import { TestServer } from '../servers/test-server.ts';

const ROUNDS = 15;
const winch = path.resolve(import.meta.dirname, '../../dist/main/winch.cjs');
const folder = mkdtempSync(path.join(os.tmpdir(), 'winch-bench-'));
const file = new SampleFile(1000);
let requestedAt = 0;
const server = await new TestServer((visit) => {
  requestedAt = performance.now();
  return visit.send(file);
}).start();

async function time(args: string[], data = 'data') {
  const env = { ...process.env, WINCH_DATA_DIR: path.join(folder, data), no_proxy: '*' };
  const start = performance.now();
  const [code] = await once(spawn(process.execPath, args, { cwd: folder, env, stdio: 'ignore' }), 'exit');
  if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code}`);
  return { start, end: performance.now(), ms: performance.now() - start };
}

async function timeAdding(links: number) {
  writeFileSync(
    path.join(folder, 'list'),
    Array.from({ length: links }, (_, n) => server.url(`/${n}.bin`)).join('\n'),
  );
  return (await time([winch, 'add', '--paused', '-i', 'list', '-d', '.'], `data-${links}`)).ms;
}

try {
  writeFileSync(path.join(folder, 'empty.js'), '');
  const rounds: Record<string, number>[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const get = await time([winch, 'get', server.url()]);
    rounds.push({
      'bare Node': (await time(['empty.js'])).ms,
      'winch --version': (await time([winch, '--version'])).ms,
      'get, from its start to the request': requestedAt - get.start,
      'get, from the request to its exit': get.end - requestedAt,
    });
  }
  const median = (key: string) => rounds.map((round) => round[key]!).sort((a, b) => a - b)[ROUNDS >> 1]!;
  for (const key of Object.keys(rounds[0]!))
    console.log(
      `${key}: ${median(key).toFixed(0)} ms, ${(median(key) / median('bare Node')).toFixed(2)} times bare Node`,
    );

  const few = await timeAdding(10_000);
  const many = await timeAdding(100_000);
  console.log(`add of 100,000 links: ${many.toFixed(0)} ms, ${(many / few).toFixed(1)} times that of 10,000`);
} finally {
  server.stop();
  rmSync(folder, { recursive: true, force: true });
}
