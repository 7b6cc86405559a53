<script lang="ts">
  import SearchX from '@lucide/svelte/icons/search-x';
  import { listText as text } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';
  import { withCommand } from '../keys.ts';
  import { isKind, isNarrowed } from '../state/view.ts';
  import { categoryIcons } from '../ui/icons.ts';

  const { view } = getApp();
  const { choice } = view;

  const { place, search } = $derived($choice);
  const narrowed = $derived(isNarrowed($choice.narrowing));
  const { title, advice } = $derived.by(() => {
    if (search) return text.noMatch(search);
    return narrowed ? text.empty.narrowed : text.empty[isKind(place) ? 'kind' : place];
  });
  const Icon = $derived(search || narrowed ? SearchX : categoryIcons[place === 'all' ? 'active' : place]);
</script>

<div class="empty">
  <span class="badge"><Icon size={26} strokeWidth={1.6} /></span>
  <h2 class="clipped">{title}</h2>
  <p class="muted">{advice}</p>
  {#if narrowed}
    <button class="button" onclick={() => view.narrow()}>{text.clearFilters}</button>
  {:else if search && place !== 'all'}
    <button class="button" onclick={() => view.go('all')}>{text.searchAll}</button>
  {:else if !search && place === 'all'}
    <p class="muted keys"><kbd>{withCommand('V')}</kbd> {text.pasteHint}</p>
  {/if}
</div>

<style>
  .empty {
    position: absolute;
    inset: 0;
    display: flex;
    flex-direction: column;
    align-items: center;
    justify-content: center;
    gap: 6px;
    padding: 0 20px 6cqh;
    text-align: center;
  }

  .badge {
    display: grid;
    place-items: center;
    width: 60px;
    height: 60px;
    margin-bottom: 10px;
    border-radius: 18px;
    background: var(--accent-wash);
    color: var(--accent);
  }

  h2 {
    max-width: 100%;
    font-size: 16px;
    font-weight: 600;
  }

  p {
    max-width: 320px;
    text-wrap: balance;
  }

  button,
  .keys {
    margin-top: 12px;
  }

  kbd {
    margin-inline-end: 3px;
    padding: 3px 7px;
    border: 1px solid var(--edge);
    border-bottom-width: 2px;
    border-radius: 6px;
    color: var(--text);
    font: 500 var(--small) var(--sans);
  }

  @container main (height < 380px) {
    .badge {
      display: none;
    }
  }
</style>
