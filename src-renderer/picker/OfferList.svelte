<!-- A virtual list of offers to tick, since a folder may have a hundred thousand files. -->
<script lang="ts">
  import Check from '@lucide/svelte/icons/check';
  import { formatSize } from '../../src-shared/messages/format.ts';
  import { pickerText } from '../../src-shared/messages/window/forms.ts';
  import { rowsInView, scrollHeight, scrollTopShowing } from '../list/geometry.ts';
  import { destination } from '../list/list-keys.ts';
  import FileName from '../ui/FileName.svelte';
  import { categoryIcons } from '../ui/icons.ts';
  import type { Offer } from './choosing.ts';

  interface Props {
    offers: Offer[];
    unticked: ReadonlySet<Offer>;
    ontick: (offers: Offer[], on: boolean) => void;
  }

  const { offers, unticked, ontick }: Props = $props();

  const ROW_HEIGHT = 30;
  const uid = $props.id();

  let element: HTMLElement;
  let height = $state(0);
  let scrollTop = $state(0);
  let cursor = $state(0);

  const viewport = $derived({ total: offers.length, height, rowHeight: ROW_HEIGHT });
  const { first, end, shift } = $derived(rowsInView(viewport, scrollTop));

  /** With `extend`, every offer from the cursor on gets the same tick. */
  function toggle(index: number, extend: boolean) {
    const offer = offers[index];
    const from = extend ? cursor : index;
    if (offer) ontick(offers.slice(Math.min(from, index), Math.max(from, index) + 1), unticked.has(offer));
    cursor = index;
  }

  function onkeydown(event: KeyboardEvent) {
    const rowsOnScreen = Math.floor(height / ROW_HEIGHT);
    const to = destination(event.key, { index: cursor, vacated: false, total: offers.length, rowsOnScreen });
    if (to !== undefined) cursor = to;
    else if (event.key === ' ') toggle(cursor, false);
    else if (event.key === 'Enter') element.closest('form')?.requestSubmit();
    else return;
    event.preventDefault();
    element.scrollTop = scrollTopShowing(viewport, scrollTop, cursor);
  }
</script>

<div
  class="list"
  role="listbox"
  tabindex="0"
  aria-label={pickerText.files}
  aria-multiselectable="true"
  aria-activedescendant={cursor >= first && cursor < end ? `${uid}-${cursor}` : undefined}
  bind:this={element}
  bind:clientHeight={height}
  onscroll={() => (scrollTop = element.scrollTop)}
  {onkeydown}
>
  <div class="sheet" role="presentation" style:height="{scrollHeight(viewport)}px">
    {#each offers.slice(first, end) as offer, offset (offer)}
      {@const index = first + offset}
      {@const KindIcon = categoryIcons[offer.kind]}
      <!-- svelte-ignore a11y_interactive_supports_focus, a11y_click_events_have_key_events (the list takes the focus and the keys) -->
      <div
        id="{uid}-{index}"
        class:cursor={index === cursor}
        role="option"
        aria-selected={!unticked.has(offer)}
        aria-posinset={index + 1}
        aria-setsize={offers.length}
        style:top="{index * ROW_HEIGHT + shift}px"
        style:height="{ROW_HEIGHT}px"
        onclick={({ shiftKey }) => toggle(index, shiftKey)}
      >
        <span class="box">
          {#if !unticked.has(offer)}<Check size={12} strokeWidth={3} />{/if}
        </span>
        <span class="kind muted"><KindIcon size={14} /></span>
        <FileName name={offer.path} />
        {#if offer.size !== null}<span class="size muted figures">{formatSize(offer.size)}</span>{/if}
      </div>
    {/each}
  </div>
</div>

<style>
  .list {
    overflow: hidden auto;
    outline: none;
  }

  .sheet {
    position: relative;
  }

  [role='option'] {
    position: absolute;
    inset-inline: 0;
    display: flex;
    align-items: center;
    gap: 8px;
    padding: 0 10px;

    &:hover {
      background: var(--hover);
    }
  }

  :focus-visible .cursor {
    border-radius: 5px;
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }

  .box {
    display: grid;
    flex: none;
    place-content: center;
    width: 15px;
    height: 15px;
    border: 1px solid var(--faint);
    border-radius: 3px;

    [aria-selected='true'] & {
      border-color: transparent;
      background: var(--accent-fill);
      color: var(--on-fill);
    }
  }

  .kind {
    display: flex;
  }

  .size {
    flex: none;
    font-size: var(--small);
  }
</style>
