import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { SpeedLimit } from '../../../../src-main/engine/network/speed-limit.ts';
import { Throttle } from '../../../../src-main/engine/network/throttle.ts';

beforeEach(() => {
  vi.useFakeTimers();
});
afterEach(() => {
  vi.useRealTimers();
});

/** A download whose connections take all that they are granted, `chunk` bytes at a time. */
function greedy(limits, { connections = 1, chunk = 65_536 } = {}) {
  const throttle = Object.assign(new Throttle(), { limits });
  const taken = Array(connections).fill(0);
  const take = (index) => {
    let granted;
    do {
      granted = throttle.grant(chunk, Infinity);
      taken[index] += granted;
    } while (granted > 0);
    void throttle.nextBatch().then(() => take(index));
  };
  taken.forEach((_, index) => take(index));
  return { taken, total: () => taken.reduce((sum, bytes) => sum + bytes) };
}

async function ratesOver(seconds, ...downloads) {
  const before = downloads.map((download) => download.total());
  await vi.advanceTimersByTimeAsync(seconds * 1000);
  return downloads.map((download, index) => (download.total() - before[index]) / seconds);
}

const near = (rate) => expect.toSatisfy((value) => Math.abs(value / rate - 1) < 0.05, `within 5% of ${rate}`);

it.each([100, 50_000, 20_000_000])('holds %i bytes a second over any five seconds', async (rate) => {
  const download = greedy([new SpeedLimit(rate)]);
  await vi.advanceTimersByTimeAsync(5000);
  expect(download.total() / 5).toEqual(near(rate));
  expect(await ratesOver(5, download)).toEqual([near(rate)]);
});

it('is shared evenly by downloads, whatever their connections and chunks', async () => {
  const limit = new SpeedLimit(2e6);
  const downloads = [greedy([limit], { connections: 16 }), greedy([limit], { chunk: 1000 })];
  expect(await ratesOver(5, ...downloads)).toEqual([near(1e6), near(1e6)]);
  expect(Math.min(...downloads[0].taken)).toBeGreaterThan(0);
});

it('gives the others what a download with a lower limit of its own leaves', async () => {
  const limit = new SpeedLimit(1e6);
  const downloads = [greedy([limit, new SpeedLimit(1e5)]), greedy([limit])];
  expect(await ratesOver(5, ...downloads)).toEqual([near(1e5), near(9e5)]);
});

it('follows a change while running', async () => {
  const limit = new SpeedLimit(1e4);
  const download = greedy([limit]);
  await ratesOver(2, download);
  limit.rate = 1e6;
  expect(await ratesOver(5, download)).toEqual([near(1e6)]);
});
