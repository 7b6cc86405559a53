<script lang="ts">
  import type { ListRow } from '../../src-shared/contract/history.ts';
  import { listText } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';
  import { focusTargets } from '../frame/focus.ts';
  import { selectionMenu } from '../frame/menus.ts';
  import { isCommandKeyDown, logicalKey, shortcutOf } from '../keys.ts';
  import { keyOf } from '../state/rows.ts';
  import { isEmpty } from '../state/target.ts';
  import './columns.css';
  import DayRow from './DayRow.svelte';
  import Empty from './Empty.svelte';
  import FailureGroups from './FailureGroups.svelte';
  import { rowHeights } from './geometry.ts';
  import Header from './Header.svelte';
  import HistoryFilters from './HistoryFilters.svelte';
  import { pointerActivity, performIntent } from './list-input.ts';
  import { intentOf } from './list-keys.ts';
  import RowFrame, { rowId } from './RowFrame.svelte';
  import Scroller from './Scroller.svelte';

  const app = getApp();
  const { rows, selection, toasts, menu } = app;
  const { page } = rows;
  const { cursor, target } = selection;
  const { choice } = app.view;
  const { settings } = app.feed;

  const compact = $derived($settings?.compactRows ?? false);
  const rowHeight = $derived(compact ? rowHeights.compact : rowHeights.regular);

  let area: HTMLElement;

  const isLoaded = (key: string) => $page?.rows.some((row) => keyOf(row) === key);
  const cursorAmong = (shown: ListRow[]) =>
    $cursor && shown.some((row) => keyOf(row) === $cursor.key) ? rowId($cursor.key) : undefined;

  function onkeydown(event: KeyboardEvent) {
    const { key, shiftKey: shift, altKey: alt } = event;
    const intent = intentOf(
      { key: logicalKey(event), shift, alt, command: isCommandKeyDown(event), shortcut: shortcutOf(event) },
      {
        index: $cursor?.index ?? -1,
        vacated: $cursor !== null && !isLoaded($cursor.key),
        total: $page?.total ?? 0,
        rowsOnScreen: Math.floor(area.clientHeight / rowHeight),
      },
    );
    // A key that is held down may keep moving, but must not keep pausing and resuming.
    if (event.repeat && (intent?.to === 'run' || intent?.to === 'open')) return event.preventDefault();
    if (intent) performIntent(app, intent).catch(toasts.report);
    else if (key === 'ContextMenu' || (key === 'F10' && shift)) openMenuAtCursor();
    else return;
    event.preventDefault();
  }

  function openMenuAtCursor() {
    if (!$cursor || isEmpty($target)) return;
    const row = document.getElementById(rowId($cursor.key)) ?? area;
    const { x, y } = row.getBoundingClientRect();
    menu.set(selectionMenu(app, new DOMRect(x + rowHeight, y, 0, rowHeight)));
  }

  /** Tabbing into the list lands on a row, so that the focus can be seen. */
  function onfocus({ currentTarget }: FocusEvent & { currentTarget: HTMLElement }) {
    if (!$cursor && currentTarget.matches(':focus-visible')) selection.pick(0, 'only').catch(toasts.report);
  }

  $effect(() => {
    const stop = pointerActivity(area).subscribe((pointerActive) => rows.pointerActive.set(pointerActive));
    return () => {
      stop();
      rows.pointerActive.set(false);
    };
  });
</script>

{#if $choice.place === 'finished'}<HistoryFilters />{:else if $choice.place === 'failed'}<FailureGroups
  />{/if}
<div class="list" class:history={$choice.place === 'finished'} class:compact>
  <Header />
  <div class="area" bind:this={area}>
    {#if $page}
      <Scroller
        id={focusTargets.list}
        page={$page}
        {rowHeight}
        role="treegrid"
        tabindex={0}
        aria-label={listText.downloads}
        aria-rowcount={$page.total}
        aria-multiselectable="true"
        {cursorAmong}
        {onkeydown}
        {onfocus}
        onclick={(event) => {
          if (event.target === event.currentTarget) selection.clear();
        }}
      >
        {#snippet row(each, index, top)}
          {#if each.type === 'day'}<DayRow day={each} {index} {top} />{:else}<RowFrame
              row={each}
              {index}
              {top}
            />{/if}
        {/snippet}
      </Scroller>
      {#if $page.total === 0}<Empty />{/if}
    {/if}
  </div>
</div>

<style>
  .list {
    display: contents;
  }

  .area {
    position: relative;
    flex: 1;
    min-height: 0;
    margin-top: 3px;
  }
</style>
