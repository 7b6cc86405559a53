<!-- A row's place in the list, and how it is selected and dragged. -->
<script lang="ts" module>
  export const rowId = (downloadId: string) => `download-${downloadId}`;

  const DRAGGED_ROWS = 'application/x-winch-rows';
</script>

<script lang="ts">
  import type { Download } from '../../src-shared/contract/download.ts';
  import { getApp } from '../context.ts';
  import { focusOn } from '../frame/focus.ts';
  import { selectionMenu } from '../frame/menus.ts';
  import { isCommandKeyDown } from '../keys.ts';
  import type { SelectionMode } from '../state/selection.ts';
  import { moveSelectionTo } from './list-input.ts';
  import Row from './Row.svelte';

  const { download, index, top }: { download: Download; index: number; top: number } = $props();

  const app = getApp();
  const { selection, actions, offered, toasts, menu } = app;
  const { target, cursor } = selection;
  const { choice } = app.view;

  const selected = $derived($target.ids.has(download.id));
  let dropSide = $state<'above' | 'below'>();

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
    if ($offered.has('open')) actions.run('open', $target);
    else app.detailsShown.set(true);
  }

  function oncontextmenu(event: MouseEvent) {
    event.preventDefault();
    if (!selected) pick('only');
    menu.set(selectionMenu(app, new DOMRect(event.clientX, event.clientY)));
  }

  function ondragstart({ dataTransfer }: DragEvent) {
    if (!selected) pick('only');
    dataTransfer?.setData(DRAGGED_ROWS, download.id);
  }

  function ondragover(event: DragEvent & { currentTarget: HTMLElement }) {
    if (!event.dataTransfer?.types.includes(DRAGGED_ROWS)) return;
    event.preventDefault();
    event.dataTransfer.dropEffect = 'move';
    const { y, height } = event.currentTarget.getBoundingClientRect();
    dropSide = event.clientY < y + height / 2 ? 'above' : 'below';
  }

  function ondrop() {
    if (dropSide) moveSelectionTo(app, dropSide === 'above' ? index : index + 1).catch(toasts.report);
    dropSide = undefined;
  }
</script>

<!-- svelte-ignore a11y_interactive_supports_focus, a11y_click_events_have_key_events (the grid takes the focus and the keys) -->
<div
  id={rowId(download.id)}
  class={['row', 'columns', dropSide, { cursor: $cursor?.id === download.id }]}
  role="row"
  aria-rowindex={index + 1}
  aria-selected={selected}
  draggable={$choice.order.sort === 'queue'}
  style:top="{top}px"
  {onclick}
  {onmousedown}
  {ondblclick}
  {oncontextmenu}
  {ondragstart}
  {ondragover}
  ondragleave={() => (dropSide = undefined)}
  {ondrop}
>
  <Row {download} />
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

    &[draggable='true'] {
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

  :global(:focus-visible) .cursor {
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
