<script lang="ts">
  import X from '@lucide/svelte/icons/x';
  import type { Download } from '../../src-shared/contract/download.ts';
  import { detailsText as text } from '../../src-shared/messages/window/details.ts';
  import { getApp } from '../context.ts';
  import { focusOn } from '../frame/focus.ts';
  import { logicalKey, nextIndexWrapping } from '../keys.ts';
  import FileName from '../ui/FileName.svelte';
  import ByteMap from './ByteMap.svelte';
  import Connections from './Connections.svelte';
  import Log from './Log.svelte';
  import Overview from './Overview.svelte';
  import SpeedGraph from './SpeedGraph.svelte';
  import { watchDetails } from './watch.ts';

  const { download }: { download: Download } = $props();
  const app = getApp();

  const tabs = ['overview', 'connections', 'log'] as const;
  const uid = $props.id();
  let tab = $state<(typeof tabs)[number]>('overview');

  const { id, size, status } = $derived(download);
  const details = $derived(watchDetails(app, id).startWith(null));

  function onkeydown(event: KeyboardEvent) {
    const to = nextIndexWrapping(logicalKey(event), tabs.indexOf(tab), tabs.length, [
      'ArrowLeft',
      'ArrowRight',
    ]);
    tab = tabs[to ?? -1] ?? tab;
    document.getElementById(`${uid}-${tab}`)?.focus();
  }

  function close() {
    focusOn('list');
    app.detailsShown.set(false);
  }
</script>

<section aria-label={text.title}>
  <div class="head">
    <h2><FileName name={download.name} /></h2>
    <div role="tablist" class="segments" aria-label={text.title}>
      {#each tabs as each (each)}
        <button
          id="{uid}-{each}"
          role="tab"
          aria-selected={tab === each}
          aria-controls="{uid}-panel"
          tabindex={tab === each ? 0 : -1}
          onclick={() => (tab = each)}
          {onkeydown}
        >
          {text.tabs[each]}
        </button>
      {/each}
    </div>
    <button class="button quiet small square" aria-label={text.close} title={text.close} onclick={close}>
      <X size={14} />
    </button>
  </div>
  {#if status.state !== 'finished' && size && download.received > 0}
    <div class="map">
      <ByteMap
        {size}
        written={$details?.written ?? []}
        heads={$details && !$details.torrent ? $details.connections.map(({ range }) => range.start) : []}
      />
    </div>
  {/if}
  <div class="body">
    <div id="{uid}-panel" class="panel" role="tabpanel" aria-labelledby="{uid}-{tab}" tabindex="0">
      {#if tab === 'overview'}
        <Overview {download} details={$details} />
      {:else if $details && tab === 'connections'}
        <Connections details={$details} {size} />
      {:else if $details}
        <Log log={$details.log} />
      {/if}
    </div>
    {#if $details && status.state === 'active'}<SpeedGraph speeds={$details.speeds} />{/if}
  </div>
</section>

<style>
  section {
    display: flex;
    flex: none;
    flex-direction: column;
    height: min(max(208px, 30cqh), 40cqh);
    border-top: 1px solid var(--line);
    background: var(--panel);
  }

  .head {
    display: flex;
    align-items: center;
    gap: 8px;
    padding-block: 9px 8px;
    padding-inline: 18px 10px;
  }

  h2 {
    flex: 1;
    min-width: 0;
    font-size: 13px;
    font-weight: 600;
  }

  .map {
    padding: 0 18px 10px;
  }

  .body {
    display: flex;
    flex: 1;
    min-height: 0;
    font-size: var(--small);

    > :global(figure) {
      flex: 0 0 28%;
      margin-block: 2px 14px;
      margin-inline: 6px 18px;
    }
  }

  .panel {
    flex: 1;
    min-width: 0;
    padding: 2px 18px 12px;
    overflow-y: auto;
    outline-offset: -2px;
  }

  @container main (height < 420px) {
    .map,
    .body > :global(figure) {
      display: none;
    }
  }

  @container main (width < 400px) {
    .head {
      justify-content: space-between;
      padding-inline: 8px 4px;
    }

    h2 {
      display: none;
    }
  }
</style>
