<script lang="ts">
  import type { Download } from '../../src-shared/contract/download.ts';
  import { listText } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';
  import { focusTargets } from '../frame/focus.ts';
  import { selectionMenu } from '../frame/menus.ts';
  import { isCommandKeyDown, shortcutOf } from '../keys.ts';
  import './columns.css';
  import Empty from './Empty.svelte';
  import { ROW_HEIGHT } from './geometry.ts';
  import Header from './Header.svelte';
  import { pointerActivity, performIntent } from './list-input.ts';
  import { intentOf } from './list-keys.ts';
  import RowFrame, { rowId } from './RowFrame.svelte';
  import Scroller from './Scroller.svelte';

  const app = getApp();
  const { rows, selection, toasts, menu } = app;
  const { page } = rows;
  const { cursor, target } = selection;

  let area: HTMLElement;

  const isLoaded = (id: string) => $page?.downloads.some((download) => download.id === id);
  const cursorAmong = (shown: Download[]) =>
    $cursor && shown.some(({ id }) => id === $cursor.id) ? rowId($cursor.id) : undefined;

  function onkeydown(event: KeyboardEvent) {
    const { key, shiftKey: shift, altKey: alt } = event;
    const intent = intentOf(
      { key, shift, alt, command: isCommandKeyDown(event), shortcut: shortcutOf(event) },
      {
        index: $cursor?.index ?? -1,
        vacated: $cursor !== null && !isLoaded($cursor.id),
        total: $page?.total ?? 0,
        rowsOnScreen: Math.floor(area.clientHeight / ROW_HEIGHT),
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
    if (!$cursor || $target.ids.size === 0) return;
    const row = document.getElementById(rowId($cursor.id)) ?? area;
    const { x, y } = row.getBoundingClientRect();
    menu.set(selectionMenu(app, new DOMRect(x + ROW_HEIGHT, y, 0, ROW_HEIGHT)));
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

<Header />
<div class="area" bind:this={area}>
  {#if $page}
    <Scroller
      id={focusTargets.list}
      page={$page}
      role="grid"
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
      {#snippet row(download, index, top)}
        <RowFrame {download} {index} {top} />
      {/snippet}
    </Scroller>
    {#if $page.total === 0}<Empty />{/if}
  {/if}
</div>

<style>
  .area {
    position: relative;
    flex: 1;
    min-height: 0;
    margin-top: 3px;
  }
</style>
