<script lang="ts">
  import Plus from '@lucide/svelte/icons/plus';
  import Settings from '@lucide/svelte/icons/settings';
  import logo from '../../assets/icon.svg';
  import { kinds } from '../../src-shared/contract/download.ts';
  import { frameText as text } from '../../src-shared/messages/window/frame.ts';
  import { formatCount } from '../../src-shared/messages/format.ts';
  import { getApp } from '../context.ts';
  import { withCommand } from '../keys.ts';
  import { countIn, filters, type Category } from '../state/view.ts';
  import { categoryIcons } from '../ui/icons.ts';

  const { view, feed, openAddDialog } = getApp();
  const { choice, screen } = view;
  const { summary } = feed;
</script>

{#snippet entry(place: Category, label: string)}
  {@const Icon = categoryIcons[place]}
  {@const count = $summary ? countIn(place, $summary) : 0}
  <li>
    <button
      class="entry"
      title={label}
      aria-current={$screen === 'list' && $choice.place === place ? 'page' : undefined}
      onclick={() => view.go(place)}
    >
      <Icon />
      <span class="label">{label}</span>
      <span class="count figures" class:none={count === 0} class:alarm={place === 'failed' && count > 0}>
        {formatCount(count)}
      </span>
    </button>
  </li>
{/snippet}

<nav aria-label={text.views}>
  <p class="brand" aria-hidden="true">
    <img src={logo} alt="" draggable="false" /><span class="label">Winch</span>
  </p>
  <button class="button primary" title="{text.add} ({withCommand('N')})" onclick={() => openAddDialog()}>
    <Plus strokeWidth={2.2} /><span class="label">{text.add}</span>
  </button>
  <div class="places">
    <ul>
      {#each filters as filter (filter)}{@render entry(filter, text.filters[filter])}{/each}
    </ul>
    <p id="kinds" class="heading label">{text.kindsHeading}</p>
    <ul class="kinds" aria-labelledby="kinds">
      {#each kinds as kind (kind)}{@render entry(kind, text.kinds[kind])}{/each}
    </ul>
  </div>
  <button
    class="entry"
    title={text.settings}
    aria-current={$screen === 'settings' ? 'page' : undefined}
    onclick={() => screen.set('settings')}
  >
    <Settings /><span class="label">{text.settings}</span>
  </button>
</nav>

<style>
  nav {
    display: flex;
    flex: none;
    flex-direction: column;
    width: 196px;
    padding: 11px 10px 8px;
    border-inline-end: 1px solid var(--line);
    background: var(--panel);
  }

  .brand {
    display: flex;
    align-items: center;
    gap: 8px;
    height: 30px;
    margin-bottom: 10px;
    padding: 0 6px;
    font-size: 15px;
    font-weight: 650;

    img {
      width: 22px;
      height: 22px;
    }
  }

  .places {
    flex: 1;
    margin: 14px 0 4px;
    overflow: hidden auto;
    scrollbar-width: none;
  }

  .heading {
    margin: 18px 9px 4px;
    color: var(--muted);
    font-size: 11px;
    font-weight: 600;
  }

  .entry {
    position: relative;
    display: flex;
    flex: none;
    align-items: center;
    gap: 9px;
    width: 100%;
    height: 30px;
    margin-bottom: 1px;
    padding: 0 9px;
    border-radius: var(--radius);
    outline-offset: -2px;

    :global(.lucide) {
      color: var(--muted);
    }

    &:hover {
      background: var(--hover);
    }

    &[aria-current] {
      background: var(--pressed);
      font-weight: 600;

      :global(.lucide) {
        color: var(--accent);
      }
    }
  }

  .count {
    margin-inline-start: auto;
    color: var(--muted);
    font-size: var(--small);
    font-weight: 400;
  }

  .kinds .none {
    display: none;
  }

  .alarm {
    color: var(--bad);
    font-weight: 600;
  }

  @media (width < 800px) {
    nav {
      width: 53px;
      padding-inline: 9px;
    }

    .button {
      padding: 0;
    }

    .label,
    .count:not(.alarm) {
      position: absolute;
      width: 1px;
      overflow: hidden;
      clip-path: inset(50%);
    }

    .alarm {
      position: absolute;
      top: -1px;
      inset-inline-end: 0;
      font-size: 10px;
    }

    .kinds {
      margin-top: 8px;
      padding-top: 8px;
      border-top: 1px solid var(--line);
    }
  }
</style>
