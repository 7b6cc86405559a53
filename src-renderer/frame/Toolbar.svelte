<script lang="ts">
  import Ellipsis from '@lucide/svelte/icons/ellipsis';
  import Search from '@lucide/svelte/icons/search';
  import { actionNames } from '../../src-shared/messages/window/actions.ts';
  import { frameText as text } from '../../src-shared/messages/window/frame.ts';
  import { getApp } from '../context.ts';
  import { layoutOf } from '../list/layouts.ts';
  import type { Action } from '../state/available-actions.ts';
  import { actionIcons } from '../ui/icons.ts';
  import { focusOn, focusTargets } from './focus.ts';
  import { moreMenu } from './menus.ts';

  const app = getApp();
  const { offered, actions, selection, menu } = app;
  const { typed, choice } = app.view;

  const unavailable: Action[] = app.shell ? ['save'] : ['open', 'show-in-folder'];
  const buttons = $derived(layoutOf($choice.place).buttons.filter((action) => !unavailable.includes(action)));

  function run(action: Action) {
    // The button is about to be disabled, which would leave the focus nowhere.
    focusOn('list');
    actions.run(action, selection.target.value);
  }

  function onkeydown(event: KeyboardEvent) {
    if (event.isComposing) return;
    if (event.key === 'Escape' && $typed) typed.set('');
    else if (['ArrowDown', 'Enter', 'Escape'].includes(event.key)) focusOn('list');
    else return;
    if (event.key === 'ArrowDown') selection.pick(0, 'only').catch(app.toasts.report);
    event.preventDefault();
  }
</script>

<div class="toolbar" class:crowded={buttons.length > 3}>
  {#each buttons as action (action)}
    {@const Icon = actionIcons[action]}
    <button
      class="button quiet"
      aria-label={actionNames[action]}
      title={actionNames[action]}
      disabled={!$offered.has(action)}
      onclick={() => run(action)}
    >
      <Icon /><span class="label">{actionNames[action]}</span>
    </button>
  {/each}
  <div class="search" role="search">
    <Search size={14} />
    <input
      id={focusTargets.search}
      class="input"
      type="search"
      aria-label={text.search}
      placeholder={text.search}
      spellcheck="false"
      autocomplete="off"
      bind:value={$typed}
      {onkeydown}
    />
  </div>
  <button
    class="button quiet square"
    aria-label={text.more}
    title={text.more}
    aria-haspopup="menu"
    onclick={({ currentTarget }) => menu.set(moreMenu(app, currentTarget.getBoundingClientRect()))}
  >
    <Ellipsis />
  </button>
</div>

<style>
  .toolbar {
    display: flex;
    flex: none;
    align-items: center;
    gap: 2px;
    height: var(--bar-height);
    padding: 0 10px;
  }

  .search {
    position: relative;
    display: flex;
    flex: 0 1 240px;
    align-items: center;
    min-width: 0;
    margin-block: 0;
    margin-inline: auto 4px;

    :global(.lucide) {
      position: absolute;
      inset-inline-start: 9px;
      color: var(--muted);
      pointer-events: none;
    }
  }

  input {
    padding-inline-start: 29px;
    border-color: var(--line);
    background: var(--panel);
  }

  @container main (width < 680px) {
    .crowded .label {
      display: none;
    }
  }

  @container main (width < 520px) {
    .label {
      display: none;
    }
  }

  @container main (width < 400px) {
    .toolbar {
      gap: 0;
      padding: 0 4px;
    }

    .button {
      width: 26px;
      padding: 0;
    }
  }

  @container main (height < 420px) {
    .toolbar {
      height: 42px;
    }
  }
</style>
