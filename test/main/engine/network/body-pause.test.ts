import { expect, test } from 'vitest';
import { until } from '../../../support/until.ts';
import { Body } from '../../../../src-main/engine/network/body.ts';

test('a reader that pauses while it is being resumed is offered nothing until the next resume', async () => {
  const body = new Body({ pause: () => undefined, resume: () => undefined });
  const taken: number[] = [];
  const reading = body.read((bytes) => {
    taken.push(bytes[0]!);
    reading.pause();
    return 1;
  });
  body.push(Uint8Array.of(1, 2, 3, 4));
  for (const count of [1, 2]) {
    reading.resume();
    await until(() => taken.length >= count);
  }
  expect(taken).toEqual([1, 2]);
});
