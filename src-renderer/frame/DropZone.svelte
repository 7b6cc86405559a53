<!-- Takes whatever is pasted or dropped anywhere in the window to the Add dialog. -->
<script lang="ts">
  import ArrowDownToLine from '@lucide/svelte/icons/arrow-down-to-line';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { inputFromTransfer } from '../add/transfer.ts';
  import { getApp } from '../context.ts';
  import { isTyping } from '../keys.ts';

  const { openAddDialog, dialogs, shell } = getApp();
  const { stack } = dialogs;

  /**
   * A drag fires `dragenter` on the next element before `dragleave` on the previous one, so the events are
   * counted.
   */
  let depth = $state(0);
  /** A file that is dragged out fires no `dragend`, so the pointer moving freely again also ends a drag. */
  let fromThisPage = false;

  /** A text field handles text itself, but would insert a file as its path. */
  const isForField = (event: Event, data: DataTransfer | null) =>
    isTyping(event) && !data?.types.includes('Files');

  function take(event: Event, data: DataTransfer | null) {
    depth = 0;
    if (fromThisPage || event.defaultPrevented || isForField(event, data)) return;
    event.preventDefault();
    const input = inputFromTransfer(data);
    if (input) openAddDialog(input);
  }
</script>

<svelte:window
  onpaste={(event) => take(event, event.clipboardData)}
  ondrop={(event) => take(event, event.dataTransfer)}
  ondragstart={() => (fromThisPage = true)}
  ondragend={() => (fromThisPage = false)}
  onpointermove={({ buttons }) => (fromThisPage &&= buttons !== 0)}
  ondragenter={() => (depth += fromThisPage ? 0 : 1)}
  ondragleave={() => (depth = Math.max(0, depth - 1))}
  ondragover={(event) => fromThisPage || isForField(event, event.dataTransfer) || event.preventDefault()}
/>

{#if depth > 0 && $stack.length === 0}
  <div aria-hidden="true">
    <p>
      <strong><ArrowDownToLine />{frameText.dropHere}</strong>{#if shell}{frameText.dropUnfinished}{/if}
    </p>
  </div>
{/if}

<style>
  /* The rows stay visible, since a file can be dropped on one of them. */
  div {
    position: fixed;
    inset: 4px;
    display: grid;
    place-content: end center;
    padding: 48px 12px;
    border: 2px dashed var(--accent);
    border-radius: var(--radius-large);
    background: color-mix(in srgb, var(--accent) 6%, transparent);
    pointer-events: none;
  }

  p {
    display: grid;
    justify-items: center;
    gap: 4px;
    padding: 14px 22px;
    border-radius: var(--radius-large);
    background: var(--raised);
    box-shadow: var(--shadow);
    color: var(--muted);
  }

  strong {
    display: flex;
    align-items: center;
    gap: 8px;
    color: var(--accent);
    font-size: 15px;
    font-weight: 600;
  }
</style>
