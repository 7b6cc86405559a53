export const ROW_HEIGHT = 52;

/** Browsers cut an element short at about 16 million pixels when zoomed to 200%. A longer list is scrolled to scale. */
const MOST_SCROLL_PIXELS = 6_000_000;
/** Rows are fetched in blocks of this many, one block beyond the screen each way, so that scrolling finds them there. */
const BLOCK_ROWS = 30;

export interface Stretch {
  offset: number;
  count: number;
}

/** The rows to have at hand while those from `first` up to `end` are on screen. */
export function stretchAround(first: number, end: number): Stretch {
  const offset = Math.max(0, Math.floor(first / BLOCK_ROWS) - 1) * BLOCK_ROWS;
  return { offset, count: (Math.max(1, Math.ceil((end - first) / BLOCK_ROWS)) + 3) * BLOCK_ROWS };
}

/** A list of `total` rows, seen through a window that is `height` pixels high. */
export interface Viewport {
  total: number;
  height: number;
}

export const scrollHeight = (total: number): number => Math.min(total * ROW_HEIGHT, MOST_SCROLL_PIXELS);

/** Pixels of list for each pixel of scrolling. */
function scale({ total, height }: Viewport): number {
  const full = total * ROW_HEIGHT;
  return full <= MOST_SCROLL_PIXELS ? 1 : (full - height) / (MOST_SCROLL_PIXELS - height);
}

/** The rows on screen, and what to add to `index * ROW_HEIGHT` to place one. */
export function rowsInView(
  viewport: Viewport,
  scrollTop: number,
): { first: number; end: number; shift: number } {
  const scrolled = Math.max(0, Math.min(scrollTop, scrollHeight(viewport.total) - viewport.height));
  const top = scrolled * scale(viewport);
  return {
    first: Math.floor(top / ROW_HEIGHT),
    end: Math.min(viewport.total, Math.ceil((top + viewport.height) / ROW_HEIGHT)),
    shift: scrolled - top,
  };
}

/** The nearest scroll position from which the whole of a row is seen. */
export function scrollTopShowing(viewport: Viewport, scrollTop: number, index: number): number {
  const atTop = Math.floor((index * ROW_HEIGHT) / scale(viewport));
  const atBottom = Math.ceil(((index + 1) * ROW_HEIGHT - viewport.height) / scale(viewport));
  return Math.min(atTop, Math.max(atBottom, scrollTop));
}

export const scrollDistance = (viewport: Viewport, rows: number): number =>
  (rows * ROW_HEIGHT) / scale(viewport);
