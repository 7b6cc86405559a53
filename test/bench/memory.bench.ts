// The most memory that `winch get` holds, for a large file, a ten times larger one, and a disk slower than the link.
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { MiB, SampleFile } from '../servers/sample-file.ts';
import { TestServer } from '../servers/test-server.ts';
import { inFreshFolder, startClient } from './races/clients.ts';

const reportPeak = `process.on('exit', () => fs.writeFileSync('peak', String(process.resourceUsage().maxRSS)));`;

/** Makes every write take as long as on a disk of 20 MB a second. The run fails if no write was slowed. */
const slowDisk = `
  const handle = await fs.promises.open(process.execPath);
  const FileHandle = Object.getPrototypeOf(handle);
  await handle.close();
  const { writev } = FileHandle;
  let slowedWrites = 0;
  FileHandle.writev = async function (buffers, position) {
    slowedWrites++;
    const bytes = buffers.reduce((sum, { length }) => sum + length, 0);
    await new Promise((done) => setTimeout(done, bytes / 20_000));
    return writev.call(this, buffers, position);
  };
  process.on('exit', () => {
    if (slowedWrites === 0) process.exitCode = 1;
  });`;

async function peakMegabytes(size: number, preamble = '') {
  const file = new SampleFile(size);
  const server = await new TestServer((visit) => visit.send(file), { roundTripMs: 20 }).start();
  return inFreshFolder(async (folder) => {
    const probe = path.join(folder, 'probe.mjs');
    fs.writeFileSync(probe, `import fs from 'node:fs';${preamble}${reportPeak}`);
    const child = startClient('winch', { urls: [server.url()] }, folder, {
      NODE_OPTIONS: `--import=${pathToFileURL(probe)}`,
    });
    const [code] = await once(child, 'exit');
    if (code !== 0 || !(await file.isAt(path.join(folder, 'file.bin'))))
      throw new Error('winch did not deliver the file');
    return (Number(fs.readFileSync(path.join(folder, 'peak'), 'utf8')) * 1024) / 1e6;
  }, os.tmpdir()).finally(() => server.stop());
}

const base = await peakMegabytes(2048 * MiB);
console.log(`2 GiB: ${base.toFixed(0)} MB resident`);
for (const [name, size, preamble] of [
  ['20 GiB', 20_480 * MiB, ''],
  ['300 MiB to a slow disk', 300 * MiB, slowDisk],
] as const) {
  const peak = await peakMegabytes(size, preamble);
  console.log(`${name}: ${peak.toFixed(0)} MB resident, ${(peak / base).toFixed(2)} times that for 2 GiB`);
}
