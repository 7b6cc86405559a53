<script lang="ts">
  import ChevronDown from '@lucide/svelte/icons/chevron-down';
  import ChevronUp from '@lucide/svelte/icons/chevron-up';
  import { listText as text } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';

  const { view } = getApp();
  const { choice } = view;
  const columns = ['name', 'progress', 'speed', 'size', 'added'] as const;
</script>

<div class="header">
  <div class="columns" role="group" aria-label={text.sorting}>
    {#each columns as column (column)}
      {@const { sort, descending } = $choice.order}
      {@const Arrow = descending ? ChevronDown : ChevronUp}
      <button
        class={column}
        class:sorted={sort === column}
        title={text.sortBy[column]}
        onclick={() => view.sortBy(column)}
      >
        {text.columns[column]}
        {#if sort === column}
          <Arrow size={12} strokeWidth={2.4} />
          <span class="for-readers">{descending ? text.descending : text.ascending}</span>
        {/if}
      </button>
    {/each}
  </div>
</div>

<style>
  /* The gutter matches the list's, so that the columns line up. */
  .header {
    flex: none;
    padding-left: 8px;
    overflow: hidden;
    border-bottom: 1px solid var(--line);
    scrollbar-gutter: stable;
  }

  button {
    display: flex;
    align-items: center;
    justify-self: start;
    gap: 3px;
    height: 26px;
    border-radius: 4px;
    outline-offset: -2px;
    color: var(--muted);
    font-size: var(--small);

    &:hover,
    &.sorted {
      color: var(--text);
    }
  }

  .speed,
  .size,
  .added {
    flex-direction: row-reverse;
    justify-self: end;
  }

  @container main (width < 780px) {
    .size,
    .added {
      display: none;
    }
  }

  @container main (width < 470px) or (height < 300px) {
    .columns {
      display: none;
    }
  }
</style>
