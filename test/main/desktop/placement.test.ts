import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { fitOnScreen, readPlacement, savePlacement } from '../../../src-main/desktop/window/placement.ts';
import { scratchFolder } from '../../support/folders.ts';

const box = (x, y, width, height) => ({ x, y, width, height });
const primary = box(0, 30, 1920, 1050);
const left = box(-1280, 0, 1280, 1024);

it.each([
  ['starts in the middle', undefined, box(410, 195, 1100, 720)],
  ['stays where it was', box(50, 60, 800, 600), box(50, 60, 800, 600)],
  ['stays on a second screen', box(-1000, 60, 800, 600), box(-1000, 60, 800, 600)],
  ['comes back from a screen that is gone', box(3000, 60, 800, 600), box(560, 255, 800, 600)],
  ['is pulled in from an edge', box(1900, -500, 800, 600), box(1120, 30, 800, 600)],
  ['goes to the screen that held most of it', box(-700, 60, 800, 600), box(-800, 60, 800, 600)],
  ['shrinks to its screen', box(0, 0, 3840, 2160), primary],
  ['is never too small to use', box(50, 60, 1, 1), box(50, 60, 640, 420)],
])('a window %s', (_title, saved, expected) => {
  expect(fitOnScreen(saved, primary, [primary, left])).toEqual(expected);
});

it('reads what it saved, and nothing from a damaged file', () => {
  const file = path.join(scratchFolder(), 'window.json');
  const placement = { bounds: box(1, 2, 700, 500), maximized: true };
  expect(readPlacement(file)).toBeUndefined();
  savePlacement(file, placement);
  expect(readPlacement(file)).toEqual(placement);
  for (const damaged of ['', '{"bounds":', '{"bounds":{"x":"a"},"maximized":false}']) {
    writeFileSync(file, damaged);
    expect(readPlacement(file)).toBeUndefined();
  }
});
