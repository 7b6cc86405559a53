<!-- The place of a download or a batch in the list, and how it is selected and dragged. -->
<script lang="ts" module>
  export const rowId = (key: string) => `row-${key}`;

  const DRAGGED_ROWS = 'application/x-winch-rows';
</script>

<script lang="ts">
  import type { ListRow } from '../../src-shared/contract/history.ts';
  import { getApp } from '../context.ts';
  import { focusOn } from '../frame/focus.ts';
  import { selectionMenu } from '../frame/menus.ts';
  import { isCommandKeyDown } from '../keys.ts';
  import { canContinueFromFile, hasFile } from '../state/available-actions.ts';
  import { keyOf } from '../state/rows.ts';
  import type { SelectionMode } from '../state/selection.ts';
  import BatchRow from './BatchRow.svelte';
  import { moveSelectionTo } from './reordering.ts';
  import Row from './Row.svelte';
  import { isUnfinishedCopy } from './unfinished-files.ts';

  interface Props {
    row: Exclude<ListRow, { type: 'day' }>;
    index: number;
    top: number;
  }

  const { row, index, top }: Props = $props();

  const app = getApp();
  const { selection, actions, mending, rows, offered, toasts, menu, shell } = app;
  const { target, cursor, isWholeView } = selection;
  const { choice } = app.view;

  const key = $derived(keyOf(row));
  const download = $derived(row.type === 'download' ? row.download : undefined);
  const selected = $derived(
    download ? $target.ids.has(key) : $isWholeView || $target.batches.some(({ id }) => id === key),
  );
  const dragsFile = $derived(shell !== null && download !== undefined && hasFile(download));
  const takesFile = $derived(shell !== null && download !== undefined && canContinueFromFile(download));
  let dropPlace = $state<'above' | 'below' | 'onto'>();

  function pick(mode: SelectionMode) {
    selection.pick(index, mode).catch(toasts.report);
  }
  const onButton = (event: Event) => (event.target as Element).closest('button') !== null;

  function onclick(event: MouseEvent) {
    if (onButton(event)) return;
    if (event.shiftKey) pick('extend');
    else pick(isCommandKeyDown(event) ? 'toggle' : 'only');
  }

  /** The list keeps the focus, since a row may scroll out of the page at any moment. */
  function onmousedown(event: MouseEvent) {
    if (!onButton(event)) return;
    event.preventDefault();
    if (!$cursor) pick('pass');
    focusOn('list');
  }

  function ondblclick(event: MouseEvent) {
    if (onButton(event)) return;
    if (row.type === 'batch') rows.setOpen(key, !row.isOpen);
    else if ($offered.has('open')) actions.run('open', $target);
    else app.detailsShown.set(true);
  }

  function oncontextmenu(event: MouseEvent) {
    event.preventDefault();
    if (!selected) pick('only');
    menu.set(selectionMenu(app, new DOMRect(event.clientX, event.clientY)));
  }

  function ondragstart(event: DragEvent) {
    if (!selected) pick('only');
    if (!dragsFile) return event.dataTransfer?.setData(DRAGGED_ROWS, key);
    // Only the main process can start a drag that carries real files.
    event.preventDefault();
    shell?.call('dragFiles', { ids: [...selection.target.value.ids] }).catch(toasts.report);
  }

  function ondragover(event: DragEvent & { currentTarget: HTMLElement }) {
    if (takesFile && event.dataTransfer?.types.includes('Files')) dropPlace = 'onto';
    if (!event.dataTransfer?.types.includes(DRAGGED_ROWS)) return;
    event.preventDefault();
    event.dataTransfer.dropEffect = 'move';
    const { y, height } = event.currentTarget.getBoundingClientRect();
    dropPlace = event.clientY < y + height / 2 ? 'above' : 'below';
  }

  function ondrop(event: DragEvent) {
    const file = event.dataTransfer?.files[0];
    if (dropPlace === 'above' || dropPlace === 'below') {
      moveSelectionTo(app, dropPlace === 'above' ? index : index + 1).catch(toasts.report);
    } else if (takesFile && download && file && isUnfinishedCopy(file.name, download.name)) {
      // Any other file is left to the window, which reads it as a list of links.
      event.preventDefault();
      mending.continueFrom(key, window.winch?.pathOf(file) ?? '').catch(toasts.report);
    }
    dropPlace = undefined;
  }
</script>

<!-- svelte-ignore a11y_interactive_supports_focus, a11y_click_events_have_key_events (the grid takes the focus and the keys) -->
<div
  id={rowId(key)}
  class={[
    'row',
    'columns',
    dropPlace,
    { cursor: $cursor?.key === key, movable: $choice.order.sort === 'queue' },
  ]}
  role="row"
  aria-rowindex={index + 1}
  aria-level={download?.batch ? 2 : 1}
  aria-expanded={row.type === 'batch' ? row.isOpen : undefined}
  aria-selected={selected}
  draggable={dragsFile || $choice.order.sort === 'queue'}
  style:top="{top}px"
  {onclick}
  {onmousedown}
  {ondblclick}
  {oncontextmenu}
  {ondragstart}
  {ondragover}
  ondragleave={() => (dropPlace = undefined)}
  {ondrop}
>
  {#if row.type === 'batch'}<BatchRow {row} />{:else}<Row download={row.download} />{/if}
</div>

<style>
  .row {
    position: absolute;
    inset-inline: 0;
    height: var(--row-height);
    border-block: 1px solid transparent;
    border-radius: 9px;
    background-clip: padding-box;
    contain: size layout;

    &.movable {
      cursor: grab;
    }

    &:hover {
      --row-attended: 1;
      background-color: var(--hover);
    }

    &[aria-selected='true'] {
      --row-attended: 1;
      background-color: var(--accent-wash);

      @media (forced-colors: active) {
        outline: 1px dashed Highlight;
      }
    }
  }

  :global(:focus-visible) .cursor,
  .onto {
    outline: 2px solid var(--accent);
    outline-offset: -3px;
  }

  .above::after,
  .below::after {
    content: '';
    position: absolute;
    inset: -2px 0 auto;
    border-top: 2px solid var(--accent);
  }

  .below::after {
    inset: auto 0 -2px;
  }
</style>
