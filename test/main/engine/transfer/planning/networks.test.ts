import { describe, expect, it } from 'vitest';
import { simulate } from './simulation.ts';

const MB = 1e6;
const home = { roundTripMs: 30, queueMs: 100, link: () => 6 * MB };

describe('on a link that one connection fills', () => {
  it.each([
    ['a home line', home],
    ['a deep buffer', { roundTripMs: 40, queueMs: 600, link: () => MB }],
    ['no queue to show that it is full', { roundTripMs: 60, link: () => 20 * MB }],
  ])('a long download is soon down to four connections, and wastes little: %s', (_, network) => {
    const run = simulate({ ...network, size: 60 * network.link() });
    // A straggler and its replacement are both open for a moment.
    expect(run.shareAbove(4, 15_000)).toBeLessThan(0.02);
    expect(run.waste).toBeLessThan(0.025);
    expect(run.seconds).toBeLessThan(62);
  });

  it('a short download wastes little', () => {
    const run = simulate({ ...home, size: 60 * MB });
    expect(run.waste).toBeLessThan(0.01);
    expect(run.seconds).toBeLessThan(10.4);
  });

  it('connections are added again when each becomes capped', () => {
    const run = simulate({ ...home, size: 360 * MB, cap: (now) => (now < 30_000 ? Infinity : MB / 2) });
    expect(run.mostConnections(15_000, 30_000)).toBeLessThanOrEqual(4);
    expect(run.speed(40_000, 50_000)).toBeGreaterThan(5.5 * MB);
  });

  it('a nearby server gets no connections that add nothing', () => {
    const run = simulate({ roundTripMs: 0, link: () => 100 * MB, size: 6000 * MB });
    expect(run.shareAbove(2, 0)).toBeLessThan(0.05);
  });

  it('bytes flow again within a second of the end of an outage', () => {
    const link = (now) => (now > 3000 && now < 12_345 ? 0 : 6 * MB);
    const run = simulate({ ...home, link, size: 60 * MB });
    expect(run.speed(13_340, 13_840)).toBeGreaterThan(5 * MB);
  });
});

describe('where each connection is capped', () => {
  it.each([
    ['far', 100],
    ['near', 0],
  ])('a %s server gets all sixteen, with few requests', (_, roundTripMs) => {
    const run = simulate({ roundTripMs, link: () => 100 * MB, cap: () => MB, size: 960 * MB });
    expect(run.seconds).toBeLessThan(60 * 1.06);
    expect(run.requests).toBeLessThan(250);
  });

  it('the count falls to about the number that fills the link', () => {
    const run = simulate({ ...home, cap: () => MB, size: 720 * MB });
    expect(run.mostConnections(30_000, 100_000)).toBeLessThanOrEqual(10);
    expect(run.seconds).toBeLessThan(120 * 1.04);
  });

  it('the count does not grow while the disk or a speed limit throttles the download', () => {
    const run = simulate({
      roundTripMs: 0,
      link: () => 100 * MB,
      cap: () => MB,
      size: 10 * MB,
      isThrottled: true,
    });
    expect(run.mostConnections(0)).toBe(1);
  });
});
