import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readAt } from '../../../../src-main/engine/files/read-at.ts';
import { WriteQueue } from '../../../../src-main/engine/files/write-queue.ts';
import { ReadBuffer } from '../../../../src-main/engine/network/read-buffer.ts';
import { PooledBuffer } from '../../../../src-main/engine/files/buffer-pool.ts';
import { scratchFolder } from '../../../support/folders.ts';

const RECORD = 16 * 1024;

/** Simulates a socket, which asks for its next buffer after each read. Each read is filled with its own byte value. */
function socketInto(queue, start, gathers) {
  let position = start;
  const readBuffer = new ReadBuffer((bytes) => {
    queue.push(position, bytes);
    position += bytes.length;
  }, gathers);
  let buffer = readBuffer.buffer();
  const sent = [];
  return {
    start,
    sent,
    end: () => readBuffer.end(),
    read(wanted, value) {
      const length = Math.min(wanted, buffer.length);
      expect(buffer.length).toBeGreaterThanOrEqual(RECORD);
      sent.push(Buffer.from(buffer.fill(value, 0, length).subarray(0, length)));
      readBuffer.callback(length);
      buffer = readBuffer.buffer();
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
    const handle = await open(file, 'w+');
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
      expect((await readAt(handle, Buffer.alloc(expected.length), start)).equals(expected)).toBe(true);
    }
    await handle.close();
  });
  await fc.assert(property, { seed: 3, numRuns: 30 });
});

test.each([
  ['large chunks', 2 ** 19, 4],
  ['single bytes', 1, 512],
])(
  'while the file is not open yet, a few %s congest the queue, and none is lost',
  async (_name, length, count) => {
    const file = path.join(scratchFolder(), 'file');
    const opening = Promise.withResolvers();
    const queue = new WriteQueue(opening.promise);
    let pushed = 0;
    while (!queue.isCongested) queue.push(length * pushed++, Buffer.alloc(length, 7));
    expect(pushed).toBe(count);

    const handle = await open(file, 'w');
    opening.resolve(handle);
    await Promise.all([queue.drained(), queue.flushed()]);
    await handle.close();
    expect(readFileSync(file).equals(Buffer.alloc(length * count, 7))).toBe(true);
  },
);

test('a socket that has ended no longer touches its pooled buffer, which another may have taken', () => {
  const received = [];
  const readBuffer = new ReadBuffer((bytes) => received.push(bytes.length), true);
  const memory = readBuffer.buffer();
  readBuffer.callback(10);
  readBuffer.end();
  expect(PooledBuffer.take(memory.length).memory.buffer).toBe(memory.buffer);
  readBuffer.pass();
  expect(received).toEqual([10]);
});

test.each([
  [2, 2 ** 20],
  [3, 2 ** 18],
])('%d sockets that fill their buffers get new ones of %d bytes', (count, bytes) => {
  const retained = [];
  const sockets = Array.from(
    { length: count },
    () => new ReadBuffer((chunk) => retained.push(PooledBuffer.containing(chunk).retain()), false),
  );
  for (const readBuffer of [...sockets, ...sockets]) readBuffer.callback(readBuffer.buffer().length);
  expect(sockets.map((readBuffer) => readBuffer.buffer().length)).toEqual(Array(count).fill(bytes));
  for (const readBuffer of sockets) readBuffer.end();
  for (const pooled of retained) pooled.release();
});
