export const ROW_HEIGHT = 52;

/**
 * Browsers limit an element's height to about 16 million pixels at 200% zoom. For a list taller than this
 * constant, the scroll position is scaled.
 */
const MAX_SCROLL_PIXELS = 6_000_000;
/**
 * Rows are fetched in blocks of this size, with one extra block on each side of the screen so that scrolling shows
 * no gaps.
 */
const BLOCK_ROWS = 30;

export interface RowRange {
  offset: number;
  count: number;
}

/** The range of rows to load while rows `first` up to `end` are on screen. */
export function rowRangeAround(first: number, end: number): RowRange {
  const offset = Math.max(0, Math.floor(first / BLOCK_ROWS) - 1) * BLOCK_ROWS;
  return { offset, count: (Math.max(1, Math.ceil((end - first) / BLOCK_ROWS)) + 3) * BLOCK_ROWS };
}

/** A list of `total` rows, seen through a window that is `height` pixels high. */
export interface Viewport {
  total: number;
  height: number;
}

export const scrollHeight = (total: number): number => Math.min(total * ROW_HEIGHT, MAX_SCROLL_PIXELS);

/** Pixels of list for each pixel of scrolling. */
function scale({ total, height }: Viewport): number {
  const full = total * ROW_HEIGHT;
  return full <= MAX_SCROLL_PIXELS ? 1 : (full - height) / (MAX_SCROLL_PIXELS - height);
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
