// Networks shaped like real ones. The floor is the time that the link alone would take.
import fs from 'node:fs';
import path from 'node:path';
import { KiB, MiB, SampleFile } from '../../servers/sample-file.ts';
import { Link } from '../../servers/shaping.ts';
import { TestServer } from '../../servers/test-server.ts';
import type { ResponseOptions, Visit } from '../../servers/visit.ts';
import { inFreshFolder, timeClient } from './clients.ts';
import type { Race } from './compare.ts';

interface Network {
  size: number;
  /** The rate of each server's link. */
  rates: number[];
  roundTripMs: number;
}

const usual: Network = { size: 300 * MiB, rates: [40 * MiB], roundTripMs: 40 };

const over =
  ({ size, rates, roundTripMs }: Network, shape: (visit: Visit) => ResponseOptions): Race =>
  async (client) => {
    const file = new SampleFile(size);
    const start = (link: Link) =>
      new TestServer((visit) => visit.send(file, { link, ...shape(visit) }), { roundTripMs }).start();
    const servers = await Promise.all(rates.map((rate) => start(new Link(rate))));
    const total = (values: number[]) => values.reduce((sum, value) => sum + value);
    try {
      const job = { urls: servers.map((server) => server.url()) };
      const seconds = await timeClient(client, job, (folder) => file.isAt(path.join(folder, 'file.bin')));
      return {
        seconds,
        floor: size / total(rates),
        waste: total(servers.map(({ sent }) => sent)) / size - 1,
      };
    } finally {
      for (const server of servers) server.stop();
    }
  };

export const smallFiles =
  (count: number): Race =>
  async (client) => {
    const file = new SampleFile(48 * KiB);
    const { roundTripMs } = usual;
    const server = await new TestServer((visit) => visit.send(file), { roundTripMs }).start();
    const names = Array.from({ length: count }, (_, index) => `${index}.jpg`);
    const areRight = async (folder: string) =>
      names.every((name) => fs.readFileSync(path.join(folder, name)).equals(file.bytes()));
    const seconds = await inFreshFolder((folder) => {
      const list = path.join(folder, 'list.txt');
      fs.writeFileSync(list, names.map((name) => server.url(`/${name}`)).join('\n'));
      return timeClient(client, { list }, areRight);
    }).finally(() => server.stop());
    return { seconds, floor: ((count / 16) * roundTripMs) / 1000 };
  };

const rate = 4 * MiB;

export const shapedRaces: Record<string, Race> = {
  capped: over(usual, () => ({ rate })),
  stragglers: over(usual, ({ connection }) => ({ rate: connection % 4 === 2 ? 40 * KiB : rate })),
  resets: over(usual, ({ number }) => ({ rate, cutAfter: (2 + (number % 5)) * MiB })),
  stalls: over(usual, ({ number }) => ({ rate, silentAfter: number % 5 === 3 ? MiB : Infinity })),
  mirrors: over({ ...usual, rates: [0.5 * MiB, 9.5 * MiB, 30 * MiB] }, () => ({ rate: 2 * rate })),
  // Other rates, delays and mixes, so that the method is not tuned to one network.
  uneven: over({ size: 160 * MiB, rates: [16 * MiB], roundTripMs: 100 }, ({ connection }) => ({
    rate: [2, 0.1, 1.5, 0.5, 3][connection % 5]! * MiB,
  })),
  thin: over({ size: 10 * MiB, rates: [MiB], roundTripMs: 60 }, ({ connection }) => ({
    rate: connection % 3 === 0 ? 5 * KiB : 150 * KiB,
  })),
  near: over({ ...usual, roundTripMs: 0 }, () => ({ rate })),
  'small files': smallFiles(2000),
};
