import { expect, test } from 'vitest';
import { nextTurn, spareTurn } from '../../../src-main/engine/turns.ts';

test('work that leads to a request goes before work that can wait, and each in its order', async () => {
  const order = [];
  const work = { a: spareTurn, b: nextTurn, c: spareTurn, d: nextTurn };
  await Promise.all(Object.entries(work).map(([name, turn]) => turn().then(() => order.push(name))));
  expect(order).toEqual(['b', 'd', 'a', 'c']);
});

test('the event loop comes round between two pieces of work', async () => {
  const order = [];
  const first = nextTurn().then(() => {
    order.push('first');
    return new Promise((resolve) => setImmediate(() => resolve(order.push('loop'))));
  });
  await Promise.all([first, nextTurn(), nextTurn().then(() => order.push('third'))]);
  expect(order).toEqual(['first', 'loop', 'third']);
});
