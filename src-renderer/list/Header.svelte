<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronUp from '@lucide/svelte/icons/chevron-up';
  import { sortKeys } from '../../src-shared/contract/query.ts';
  import { listText as text } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';
  import { layoutOf } from './layouts.ts';

  const { view } = getApp();
  const { choice } = view;
  const { sort, descending } = $derived($choice.order);
  const Arrow = $derived(descending ? ChevronDown : ChevronUp);
</script>

<div class="header">
  <div class="columns" role="group" aria-label={text.sorting}>
    {#each layoutOf($choice.place).columns as column (column)}
      {@const key = sortKeys.find((each) => each === column)}
      {#if key}
        <button
          class={column}
          class:sorted={sort === key}
          title={text.sortBy[key]}
          onclick={() => view.sortBy(key)}
        >
          {text.columns[column]}
          {#if sort === key}
            <Arrow size={12} strokeWidth={2.4} />
            <span class="for-readers">{descending ? text.descending : text.ascending}</span>
          {/if}
        </button>
      {:else}
        <span class={column}>{text.columns[column]}</span>
      {/if}
    {/each}
  </div>
</div>

<style>
  /* The gutter matches the list's, so that the columns line up. */
  .header {
    flex: none;
    padding-inline-start: 8px;
    overflow: hidden;
    border-bottom: 1px solid var(--line);
    color: var(--muted);
    font-size: var(--small);
    scrollbar-gutter: stable;
  }

  button {
    display: flex;
    align-items: center;
    gap: 3px;
    width: fit-content;
    height: 26px;
    border-radius: 4px;
    outline-offset: -2px;

    &:hover,
    &.sorted {
      color: var(--text);
    }

    &:not(.name, .progress) {
      flex-direction: row-reverse;
    }
  }

  @container main (width < 470px) or (height < 300px) {
    .header .columns {
      display: none;
    }
  }
</style>
