import { setImmediate } from 'node:timers/promises';

/** Reading, changing and saving this many downloads takes a few tens of milliseconds. */
const SLICE_LENGTH = 500;

/** Yields the items a slice at a time, and lets downloads and other commands run between the slices. */
export async function* inSlices<Item>(items: readonly Item[], length = SLICE_LENGTH): AsyncGenerator<Item[]> {
  for (let start = 0; start < items.length; start += length) {
    if (items.length > length) await setImmediate();
    yield items.slice(start, start + length);
  }
}
