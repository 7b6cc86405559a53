import { expect, test } from 'vitest';
import {
  extraSlotsAfter,
  isLarge,
  freeSlots,
  type SlotUsage,
} from '../../../../src-main/engine/queue/admission.ts';

const some = (count: number, stage: SlotUsage['stage'], large = false) => Array(count).fill({ stage, large });

test.each([
  ['an empty lane fills its slots', [], 4, 0, 4],
  ['a full lane admits none', some(4, 'fetching'), 4, 0, 0],
  ['one that is saving frees its slot', [...some(3, 'fetching', true), ...some(1, 'done', true)], 4, 0, 1],
  ['stalled ones make way', some(4, 'stalled', true), 4, 0, 4],
  ['a network that is down does not start the whole list', some(68, 'stalled'), 4, 0, 0],
  ['small files earn extra slots', some(4, 'fetching'), 4, 8, 8],
  ['there are at most 32 in flight', some(4, 'fetching'), 4, 32, 28],
  ['files that share a connection can have more', some(4, 'fetching'), 4, 128, 124],
  ['more slots than that are honoured', [], 50, 32, 50],
  ['large files take their turn', some(4, 'fetching', true), 4, 32, 0],
  ['one at a time means one', some(1, 'fetching'), 1, 32, 0],
  ['a slow disk holds new ones back', some(256, 'done'), 4, 32, 0],
])('%s', (_, running, slots, extra, expected) => {
  expect(freeSlots(running, slots, extra)).toBe(expected);
});

test('extra slots grow with small files and halve with large ones', () => {
  expect([extraSlotsAfter(0, 'small'), extraSlotsAfter(32, 'small'), extraSlotsAfter(13, 'large')]).toEqual([
    4, 32, 6,
  ]);
});

test('only files that share a connection raise the extra slots above 32, and others lower them again', () => {
  expect(extraSlotsAfter(32, 'multiplexed')).toBe(40);
  expect(extraSlotsAfter(128, 'multiplexed')).toBe(128);
  expect(extraSlotsAfter(128, 'small')).toBe(127);
});

test('a file of unknown size proves large by its bytes', () => {
  expect(isLarge({ size: null, received: 1000 })).toBe(false);
  expect(isLarge({ size: null, received: 2e6 })).toBe(true);
  expect(isLarge({ size: 2e6, received: 0 })).toBe(true);
});
