<!-- A virtual list: only the rows on screen are in the DOM. -->
<script lang="ts">
  import { untrack, type Snippet } from 'svelte';
  import type { HTMLAttributes } from 'svelte/elements';
  import type { ListRow } from '../../src-shared/contract/history.ts';
  import { getApp } from '../context.ts';
  import { keyOf, type LoadedPage } from '../state/rows.ts';
  import { rowsInView, scrollDistance, scrollHeight, scrollTopShowing } from './geometry.ts';

  interface Props extends HTMLAttributes<HTMLDivElement> {
    page: LoadedPage;
    rowHeight: number;
    /** Gets a row, its index in the list, and its distance from the top. */
    row: Snippet<[ListRow, number, number]>;
    /** The id of the element that the keyboard is on, if its row is among these. */
    cursorAmong: (shown: ListRow[]) => string | undefined;
  }

  const { page, rowHeight, row, cursorAmong, ...rest }: Props = $props();
  const { rows, selection } = getApp();

  /** Extra rows rendered beyond each edge, because the browser scrolls a frame before it fires the scroll event. */
  const SPARE_ROWS = 4;

  let element: HTMLElement;
  let height = $state(0);
  let scrollTop = $state(0);

  const viewport = $derived({ total: page.total, height, rowHeight });
  const { first, end, shift } = $derived(rowsInView(viewport, scrollTop));
  const start = $derived(Math.max(page.offset, first - SPARE_ROWS));
  const shown = $derived(page.rows.slice(start - page.offset, Math.max(0, end + SPARE_ROWS - page.offset)));

  function scrollTo(top: number) {
    element.scrollTop = top;
    scrollTop = element.scrollTop;
  }

  /** Keeps the visible rows in place when rows are added or removed above them. */
  function keepPlace(before: LoadedPage) {
    if (before.query !== page.query) return scrollTo(0);
    const top = before.rows[first - before.offset];
    const found = page.rows.findIndex((each) => top && keyOf(each) === keyOf(top));
    const moved = page.offset + found - first;
    if (scrollTop > 0 && found >= 0 && moved !== 0 && before.total !== page.total)
      scrollTo(scrollTop + scrollDistance(viewport, moved));
  }

  let previous = untrack(() => page);
  $effect(() => {
    const next = page;
    untrack(() => keepPlace(previous));
    previous = next;
  });
  $effect(() => rows.setVisibleRange(first, end));
  $effect(() =>
    selection.visited.subscribe((index) => scrollTo(scrollTopShowing(viewport, scrollTop, index))),
  );
</script>

<div
  {...rest}
  class="scroller"
  aria-activedescendant={cursorAmong(shown)}
  bind:this={element}
  bind:clientHeight={height}
  onscroll={() => (scrollTop = element.scrollTop)}
>
  <div
    class="sheet"
    role={page.total ? 'rowgroup' : undefined}
    style:height="{scrollHeight(viewport)}px"
    style:--row-height="{rowHeight}px"
  >
    {#each shown as each, index (keyOf(each))}
      {@render row(each, start + index, (start + index) * rowHeight + shift)}
    {/each}
  </div>
</div>

<style>
  .scroller {
    height: 100%;
    padding-inline-start: 8px;
    overflow: hidden auto;
    overflow-anchor: none;
    outline: none;
    scrollbar-gutter: stable;
  }

  .sheet {
    position: relative;
    contain: strict;
  }
</style>
