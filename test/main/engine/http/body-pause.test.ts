import { expect, test } from 'vitest';
import { Body } from '../../../../src-main/engine/http/body.ts';

test('a reader that pauses while it is being resumed is offered nothing until the next resume', () => {
  const body = new Body({ pause: () => undefined, resume: () => undefined });
  const taken: number[] = [];
  const reading = body.read((bytes) => {
    taken.push(bytes[0]!);
    reading.pause();
    return 1;
  });
  body.push(Uint8Array.of(1, 2, 3, 4));
  reading.resume();
  reading.resume();
  expect(taken).toEqual([1, 2]);
});
