import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { OpenFile } from '../../../../src-main/engine/files/open-file.ts';
import { WriteQueue } from '../../../../src-main/engine/files/write-queue.ts';
import { Reads } from '../../../../src-main/engine/network/read-buffer.ts';
import { PooledBuffer } from '../../../../src-main/engine/files/buffer-pool.ts';
import { scratchFolder } from '../../../support/folders.ts';

const RECORD = 16 * 1024;

/** Plays a socket, which asks for its next buffer after each read. Each read has its own filling. */
function socketInto(queue, start, gathers) {
  let position = start;
  const reads = new Reads((bytes) => {
    queue.push(position, bytes);
    position += bytes.length;
  }, gathers);
  let buffer = reads.buffer();
  const sent = [];
  return {
    start,
    sent,
    end: () => reads.end(),
    read(wanted, filling) {
      const length = Math.min(wanted, buffer.length);
      expect(buffer.length).toBeGreaterThanOrEqual(RECORD);
      sent.push(Buffer.from(buffer.fill(filling, 0, length).subarray(0, length)));
      reads.callback(length);
      buffer = reads.buffer();
    },
  };
}

test('however reads and writes interleave, no socket overwrites bytes that are still to be written', async () => {
  const file = path.join(scratchFolder(), 'file');
  const step = fc.record({
    socket: fc.nat(2),
    length: fc.constantFrom(1, 5000, RECORD, 200_000, 2 ** 20),
    then: fc.constantFrom('read on', 'read on', 'read on', 'turn', 'flush'),
  });
  const scripts = fc.array(step, { minLength: 20, maxLength: 40 });
  const property = fc.asyncProperty(scripts, fc.integer({ min: 1, max: 3 }), async (steps, count) => {
    const handle = await OpenFile.open(file, 'w+');
    const queue = new WriteQueue(Promise.resolve(handle));
    const sockets = [0, 1, 2].map((index) => socketInto(queue, index * 2 ** 26, index === 1));
    for (const [index, { socket, length, then }] of steps.entries()) {
      sockets[socket % count].read(length, index + 1);
      if (then === 'turn') await new Promise(setImmediate);
      if (then === 'flush') await queue.flushed();
    }
    for (const { end } of sockets) end();
    await queue.flushed();
    for (const { start, sent } of sockets) {
      const expected = Buffer.concat(sent);
      expect((await handle.read(Buffer.alloc(expected.length), start)).equals(expected)).toBe(true);
    }
    await handle.close();
  });
  await fc.assert(property, { seed: 3, numRuns: 30 });
});

test.each([
  ['large pieces', 2 ** 19, 4],
  ['single bytes', 1, 512],
])('a file that takes nothing is congested by few %s, and loses none', async (_name, length, count) => {
  const file = path.join(scratchFolder(), 'file');
  const opening = Promise.withResolvers();
  const queue = new WriteQueue(opening.promise);
  let pushed = 0;
  while (!queue.isCongested) queue.push(length * pushed++, Buffer.alloc(length, 7));
  expect(pushed).toBe(count);

  const handle = await OpenFile.open(file, 'w');
  opening.resolve(handle);
  await Promise.all([queue.drained(), queue.flushed()]);
  await handle.close();
  expect(readFileSync(file).equals(Buffer.alloc(length * count, 7))).toBe(true);
});

test('a socket that has ended no longer touches its slab, which may have been freed', () => {
  const received = [];
  const reads = new Reads((bytes) => received.push(bytes.length), true);
  const memory = reads.buffer();
  reads.callback(10);
  reads.end();
  PooledBuffer.take(1).release();
  expect(memory.length).toBe(0);
  reads.pass();
  expect(received).toEqual([10]);
});

test.each([
  [2, 2 ** 20],
  [3, 2 ** 18],
])('%d sockets that flood get slabs of %d bytes', (count, bytes) => {
  const held = [];
  const sockets = Array.from(
    { length: count },
    () => new Reads((piece) => held.push(PooledBuffer.around(piece).hold()), false),
  );
  for (const reads of [...sockets, ...sockets]) reads.callback(reads.buffer().length);
  expect(sockets.map((reads) => reads.buffer().length)).toEqual(Array(count).fill(bytes));
  for (const reads of sockets) reads.end();
  for (const pooled of held) pooled.release();
});
