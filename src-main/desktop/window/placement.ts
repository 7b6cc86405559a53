// Saves and restores the window's position and size.
import type { Rectangle } from 'electron';
import { readFileSync, writeFileSync } from 'node:fs';
import * as v from 'valibot';

export const MIN_WINDOW_SIZE = { width: 640, height: 420 };
const DEFAULT_WINDOW_SIZE = { width: 1100, height: 720 };

const pixels = v.pipe(v.number(), v.safeInteger());
const placementSchema = v.object({
  bounds: v.object({ x: pixels, y: pixels, width: pixels, height: pixels }),
  maximized: v.boolean(),
});
export type Placement = v.InferOutput<typeof placementSchema>;

const clamp = (value: number, min: number, max: number): number => Math.max(min, Math.min(value, max));

function overlap(a: Rectangle, b: Rectangle): number {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const height = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return Math.max(0, width) * Math.max(0, height);
}

/** Puts the window wholly on the screen that holds most of it, or in the middle of the primary one if none does. */
export function fitOnScreen(
  saved: Rectangle | undefined,
  primary: Rectangle,
  screens: Rectangle[],
): Rectangle {
  const savedScreen =
    saved &&
    screens
      .filter((area) => overlap(saved, area) > 0)
      .sort((a, b) => overlap(saved, b) - overlap(saved, a))[0];
  const area = savedScreen ?? primary;
  const width = clamp((saved ?? DEFAULT_WINDOW_SIZE).width, MIN_WINDOW_SIZE.width, area.width);
  const height = clamp((saved ?? DEFAULT_WINDOW_SIZE).height, MIN_WINDOW_SIZE.height, area.height);
  const spareX = area.width - width;
  const spareY = area.height - height;
  return {
    x: area.x + clamp(savedScreen ? saved.x - area.x : Math.round(spareX / 2), 0, spareX),
    y: area.y + clamp(savedScreen ? saved.y - area.y : Math.round(spareY / 2), 0, spareY),
    width,
    height,
  };
}

/** Returns undefined for a missing or damaged file, so that the window gets its default size. */
export function readPlacement(file: string): Placement | undefined {
  try {
    return v.parse(placementSchema, JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    return undefined;
  }
}

export function savePlacement(file: string, placement: Placement): void {
  try {
    writeFileSync(file, JSON.stringify(placement));
  } catch (error) {
    // A full disk must not stand in the way of quitting.
    console.error(error);
  }
}
