/** In pixels. Every row of a list has the same height, so that its place follows from its index. */
export const rowHeights = { regular: 52, compact: 34 };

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
  rowHeight: number;
}

export const scrollHeight = ({ total, rowHeight }: Viewport): number =>
  Math.min(total * rowHeight, MAX_SCROLL_PIXELS);

/** Pixels of list for each pixel of scrolling. */
function scale({ total, height, rowHeight }: Viewport): number {
  const full = total * rowHeight;
  return full <= MAX_SCROLL_PIXELS ? 1 : (full - height) / (MAX_SCROLL_PIXELS - height);
}

/** The rows on screen, and what to add to `index * rowHeight` to place one. */
export function rowsInView(
  viewport: Viewport,
  scrollTop: number,
): { first: number; end: number; shift: number } {
  const { total, height, rowHeight } = viewport;
  const scrolled = Math.max(0, Math.min(scrollTop, scrollHeight(viewport) - height));
  const top = scrolled * scale(viewport);
  return {
    first: Math.floor(top / rowHeight),
    end: Math.min(total, Math.ceil((top + height) / rowHeight)),
    shift: scrolled - top,
  };
}

/** The nearest scroll position from which the whole of a row is seen. */
export function scrollTopShowing(viewport: Viewport, scrollTop: number, index: number): number {
  const { height, rowHeight } = viewport;
  const atTop = Math.floor((index * rowHeight) / scale(viewport));
  const atBottom = Math.ceil(((index + 1) * rowHeight - height) / scale(viewport));
  return Math.min(atTop, Math.max(atBottom, scrollTop));
}

export const scrollDistance = (viewport: Viewport, rows: number): number =>
  (rows * viewport.rowHeight) / scale(viewport);
