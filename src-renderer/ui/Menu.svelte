<script lang="ts">
  import Check from '@lucide/svelte/icons/check';
  import { isRightToLeft, nextIndexWrapping } from '../keys.ts';
  import type { Menu, MenuItem } from '../state/menu.ts';

  const { menu, onclose }: { menu: Menu; onclose: () => void } = $props();

  const MARGIN = 4;
  const opener = document.activeElement;
  const groups = $derived(menu.groups.filter((group) => group.length > 0));
  const hasChecks = $derived(groups.flat().some(({ checked }) => checked !== undefined));
  let element: HTMLElement;

  const items = () => [...element.querySelectorAll<HTMLElement>('button:enabled')];
  const within = (start: number, length: number, room: number) =>
    `${Math.max(MARGIN, Math.min(start, room - length - MARGIN))}px`;

  $effect(() => {
    element.showPopover();
    const { left, right, top, bottom } = menu.anchor;
    const { offsetWidth: width, offsetHeight: height } = element;
    const fitsBelow = bottom + height + 2 * MARGIN <= innerHeight;
    const startsAtLeft = isRightToLeft() ? right - width < 0 : left + width < innerWidth;
    element.style.left = within(startsAtLeft ? left : right - width, width, innerWidth);
    element.style.top = within(fitsBelow ? bottom + MARGIN : top - height - MARGIN, height, innerHeight);
    items()[0]?.focus();
  });

  function close() {
    if (opener instanceof HTMLElement) opener.focus();
    onclose();
  }

  function choose(item: MenuItem) {
    close();
    item.run();
  }

  function onkeydown(event: KeyboardEvent) {
    event.stopPropagation();
    const all = items();
    const at = all.indexOf(document.activeElement as HTMLElement);
    const to = nextIndexWrapping(event.key, at, all.length, ['ArrowUp', 'ArrowDown']);
    if (to !== undefined) all[to]?.focus();
    else if (event.key === 'Escape' || event.key === 'Tab') close();
    else return;
    event.preventDefault();
  }
</script>

<!-- The popover is manual: an automatic one would close on the release of the mouse button that opened the context menu. -->
<svelte:window
  onpointerdown={({ target }) => {
    if (!element.contains(target as Node)) close();
  }}
  onresize={close}
/>

<div bind:this={element} popover="manual" role="menu" aria-label={menu.label} tabindex="-1" {onkeydown}>
  {#each groups as group, index (group)}
    {#if index > 0}<hr />{/if}
    {#each group as item (item)}
      <button
        role={item.checked === undefined ? 'menuitem' : 'menuitemcheckbox'}
        aria-checked={item.checked}
        disabled={item.disabled}
        onclick={() => choose(item)}
        onpointermove={({ currentTarget }) => currentTarget.focus()}
      >
        {#if hasChecks}<span class="mark">
            {#if item.checked}<Check size={14} />{/if}
          </span>{/if}
        {item.label}
        {#if item.keys}<kbd aria-hidden="true">{item.keys}</kbd>{/if}
      </button>
    {/each}
  {/each}
</div>

<style>
  div {
    inset: 0 auto auto 0;
    min-width: 190px;
    max-height: calc(100dvh - 8px);
    margin: 0;
    padding: 5px;
    border: 0;
    border-radius: 10px;
    background: var(--raised);
    box-shadow: var(--shadow);
    color: var(--text);
  }

  button {
    display: flex;
    align-items: center;
    gap: 6px;
    width: 100%;
    height: 28px;
    padding: 0 9px;
    border-radius: 6px;
    white-space: nowrap;

    &:focus {
      outline-color: transparent;
      background: var(--accent-fill);
      color: var(--on-fill);
    }

    &:disabled {
      color: var(--faint);
    }
  }

  .mark {
    display: flex;
    width: 14px;
  }

  kbd {
    margin-inline-start: auto;
    padding-inline-start: 24px;
    font: inherit;
    font-size: var(--small);
  }

  button:not(:focus) kbd {
    color: var(--muted);
  }

  hr {
    margin: 5px 9px;
    border: 0;
    border-top: 1px solid var(--pressed);
  }
</style>
