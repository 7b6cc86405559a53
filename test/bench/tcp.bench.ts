// Times Winch against aria2c and curl over real TCP and TLS, through a link that delays, queues and drops packets.
// Arguments choose races by name, and ROUNDS sets the rounds.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { startNginx } from '../servers/nginx.ts';
import { KiB, MiB, SampleFile } from '../servers/sample-file.ts';
import { findProgram } from '../support/find-program.ts';
import { inFreshFolder, installed, timeClient } from './races/clients.ts';
import { compare, isChosen, type Race } from './races/compare.ts';
import { createDevice, FAR_ADDRESS, NEAR_ADDRESS, startLink, type Line } from './races/packet-link.ts';

/** What a full packet has left for the file, after the headers of IP, TCP and TLS. */
const PAYLOAD_FRACTION = 0.964;
/** TCP's handshake, TLS's and the request. */
const ROUND_TRIPS_TO_FIRST_BYTE = 3;

const home: Line = { megabits: 50, roundTripMs: 30, bufferMs: 100 };
const races: Record<string, { line: Line; size: number; count?: number }> = {
  'home line': { line: home, size: 60 * MiB },
  'deep buffer': { line: { megabits: 8, roundTripMs: 40, bufferMs: 1000 }, size: 10 * MiB },
  outage: { line: { ...home, outageMs: [3000, 7000] }, size: 40 * MiB },
  'far and lossy': { line: { megabits: 20, roundTripMs: 200, bufferMs: 200, loss: 0.005 }, size: 25 * MiB },
  'small files': { line: { ...home, roundTripMs: 100 }, size: 8 * KiB, count: 2000 },
};

function floorSeconds({ megabits, roundTripMs, outageMs: [downAt, upAt] = [0, 0] }: Line, bytes: number) {
  const waitingMs = ROUND_TRIPS_TO_FIRST_BYTE * roundTripMs + upAt - downAt;
  return (8 * bytes) / (1e6 * megabits * PAYLOAD_FRACTION) + waitingMs / 1000;
}

/** Each run has a server and a port of its own, so that no packet of the run before can reach it. */
const raceOver =
  (device: number, line: Line, file: SampleFile, count: number): Race =>
  (client) =>
    inFreshFolder(async (folder) => {
      const nginx = await startNginx(folder, file, { listensOn: NEAR_ADDRESS, reachedAt: FAR_ADDRESS });
      const names = Array.from({ length: count }, (_, index) => `${index}.bin`);
      for (const name of names) fs.linkSync(path.join(folder, 'file.bin'), path.join(folder, name));
      const urls = names.map((name) => new URL(name, nginx.http2).href);
      const list = path.join(folder, 'list.txt');
      fs.writeFileSync(list, urls.join('\n'));
      const job = { ...(count > 1 ? { list } : { urls }), certificate: nginx.certificate };
      const areRight = async (saved: string) =>
        names.every((name) => fs.readFileSync(path.join(saved, name)).equals(file.bytes()));

      const stopLink = startLink(device, Number(new URL(nginx.http2).port), line);
      try {
        const seconds = await timeClient(client, job, areRight);
        const bytes = count * file.size;
        // With small files, the heads of the responses would count as waste.
        return { seconds, floor: floorSeconds(line, bytes), waste: count > 1 ? NaN : stopLink() / bytes - 1 };
      } finally {
        stopLink();
        nginx.stop();
      }
    });

const missing = ['unshare', 'ip', 'python3', 'nginx'].filter((program) => !findProgram(program));
const hasNoNetwork = Object.keys(os.networkInterfaces()).length === 0;
if (missing.length > 0 || process.getuid?.() !== 0) {
  console.log('skipped; it needs Linux, root, iproute2, python3 and nginx');
} else if (!hasNoNetwork) {
  // A new network namespace has no interface that is up, so the second start takes the branch below.
  const { status } = spawnSync('unshare', ['--net', ...process.argv], { stdio: 'inherit' });
  process.exitCode = status ?? 1;
} else {
  const device = createDevice();
  for (const [name, { line, size, count = 1 }] of Object.entries(races)) {
    if (!isChosen(name)) continue;
    await compare(name, raceOver(device, line, new SampleFile(size), count), installed('aria2c', 'curl'));
  }
}
