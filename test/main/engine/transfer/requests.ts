import { expect } from 'vitest';
import { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import { KiB } from '../../../servers/index.ts';

/** More than a sample, or the overlap of two requests. */
const SLACK_BYTES = 4 * KiB;

/**
 * Expects that no request started within the `held` ranges and went on through them. `afterFirst` excuses the request
 * whose response showed which file the link leads to.
 */
export function expectNoRequestWithin(server, held, { afterFirst = false } = {}) {
  const ranges = new ByteRanges(held);
  expect(ranges.bytes).toBeGreaterThan(SLACK_BYTES);
  const asked = server.visits
    .slice(afterFirst ? 1 : 0)
    .map((visit) => visit.asked ?? { start: 0, end: Infinity });
  expect(
    asked.filter(({ start, end }) => Math.min(end, ranges.firstGap(start)) - start > SLACK_BYTES),
  ).toEqual([]);
}
