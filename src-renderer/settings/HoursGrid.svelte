<script lang="ts">
  import { settingsText } from '../../src-shared/messages/window/settings.ts';
  import { formatHour, formatWeekday } from '../../src-shared/messages/window/times.ts';
  import { logicalKey } from '../keys.ts';
  import { cellAfter, dayOf, DAYS, hourOf, HOURS, modes, paint, type Mode } from './hours.ts';

  const { saved, onchange }: { saved: string; onchange: (hours: string) => void } = $props();

  const text = settingsText.hours;
  const HOURS_BETWEEN_LABELS = 6;
  const uid = $props.id();

  /** Reading `saved` depends on all the settings. This copy changes only when the schedule does. */
  const savedHours = $derived(saved);
  /** Shows an edit immediately, before the engine confirms it and `saved` changes. */
  let hours = $derived(savedHours);
  let brush = $state<Mode>('-');
  let focused = $state(0);
  let stroke = $state<{ from: number; to: number }>();
  const shown = $derived(stroke ? paint(hours, stroke.from, stroke.to, brush) : hours);

  function commit(painted: string) {
    hours = painted;
    return onchange(painted);
  }

  function finishStroke() {
    if (stroke) commit(shown);
    stroke = undefined;
  }

  function startStroke(event: PointerEvent & { currentTarget: Element }, cell: number) {
    // The cell where a touch starts captures the pointer, which would keep the other cells from receiving its
    // events.
    event.currentTarget.releasePointerCapture(event.pointerId);
    if (event.button === 0) stroke = { from: cell, to: cell };
  }

  function onkeydown(event: KeyboardEvent) {
    const to = cellAfter(logicalKey(event), focused);
    if (to === undefined) return;
    event.preventDefault();
    const across = event.key === 'Home' || event.key === 'End';
    if (event.shiftKey)
      commit(paint(paint(hours, focused, focused, brush), across ? focused : to, to, brush));
    document.getElementById(`${uid}-${to}`)?.focus();
  }
</script>

<svelte:window onpointerup={finishStroke} onpointercancel={() => (stroke = undefined)} />

<div class="hours">
  <div class="segments" role="radiogroup" aria-label={text.brush}>
    {#each modes as mode (mode)}
      <label>
        <span class="swatch" data-mode={mode}></span>{text.modes[mode]}
        <input type="radio" name={uid} value={mode} bind:group={brush} />
      </label>
    {/each}
  </div>
  <div class="scroll">
    <div class="week" role="group" aria-label={text.grid} aria-describedby="{uid}-hint">
      <span></span>
      {#each { length: HOURS / HOURS_BETWEEN_LABELS }, mark (mark)}
        <span class="hour muted">{formatHour(mark * HOURS_BETWEEN_LABELS)}</span>
      {/each}
      {#each { length: DAYS * HOURS }, cell (cell)}
        {@const mode = shown[cell] as Mode}
        {@const label = text.cell(formatWeekday(dayOf(cell)), formatHour(hourOf(cell)), text.modes[mode])}
        {#if hourOf(cell) === 0}<span class="day muted">{formatWeekday(dayOf(cell))}</span>{/if}
        <button
          id="{uid}-{cell}"
          data-mode={mode}
          aria-label={label}
          title={label}
          tabindex={cell === focused ? 0 : -1}
          onfocus={() => (focused = cell)}
          onpointerdown={(event) => startStroke(event, cell)}
          onpointerenter={() => {
            if (stroke) stroke.to = cell;
          }}
          onclick={({ detail }) => {
            if (detail === 0) commit(paint(hours, cell, cell, brush));
          }}
          {onkeydown}
        ></button>
      {/each}
    </div>
  </div>
  <p id="{uid}-hint" class="muted">{text.hint}</p>
</div>

<style>
  .hours {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 8px;
    font-size: var(--small);
  }

  .scroll {
    padding-block: 3px;
    padding-inline: 0 3px;
    overflow-x: auto;
  }

  .week {
    display: grid;
    grid-template-columns: max-content repeat(24, minmax(14px, 1fr));
    align-items: center;
  }

  .hour {
    grid-column: span 6;
    padding: 0 1px 2px;
  }

  .day {
    padding-inline-end: 8px;
  }

  button {
    height: 24px;
    border: 1px solid transparent;
    border-radius: 5px;
    outline-offset: 0;
    outline-color: var(--text);
    touch-action: pan-x;
  }

  .swatch {
    width: 11px;
    height: 11px;
    border-radius: 3px;
  }

  /* Full, half and empty, so that the three differ in more than colour. */
  [data-mode] {
    background: linear-gradient(to top, var(--progress) var(--level), var(--pressed) 0) padding-box;
    forced-color-adjust: none;
  }

  [data-mode='r'] {
    --level: 100%;
  }

  [data-mode='l'] {
    --level: 40%;
  }

  [data-mode='-'] {
    --level: 0%;
  }
</style>
