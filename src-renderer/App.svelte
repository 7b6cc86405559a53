<script lang="ts">
  import { untrack } from 'svelte';
  import { directionOf, type Language } from '../src-shared/messages/languages.ts';
  import type { Signal } from '../src-shared/signal/index.ts';
  import { setLucideProps } from '@lucide/svelte/context';
  import { setApp } from './context.ts';
  import Details from './details/Details.svelte';
  import Dialogs from './dialogs/Dialogs.svelte';
  import Banners from './frame/Banners.svelte';
  import Countdown from './frame/Countdown.svelte';
  import DropZone from './frame/DropZone.svelte';
  import Shortcuts from './frame/Shortcuts.svelte';
  import Sidebar from './frame/Sidebar.svelte';
  import StatusBar from './frame/StatusBar.svelte';
  import Toasts from './frame/Toasts.svelte';
  import TokenGate from './frame/TokenGate.svelte';
  import Toolbar from './frame/Toolbar.svelte';
  import List from './list/List.svelte';
  import SettingsScreen from './settings/SettingsScreen.svelte';
  import type { App } from './state/app.ts';
  import Menu from './ui/Menu.svelte';

  const { app, language }: { app: App; language: Signal<Language> } = $props();
  const { feed, view, connectionState, menu, queueEnd } = setApp(untrack(() => app));
  const { settings } = feed;
  const { screen } = view;
  const ending = queueEnd.state;

  setLucideProps({ size: 16, strokeWidth: 1.8 });

  $effect(() => {
    document.documentElement.dataset.theme = $settings?.theme ?? 'system';
  });

  $effect.pre(() => {
    if (!$language) return;
    document.documentElement.lang = $language;
    document.documentElement.dir = directionOf($language);
  });
</script>

<!-- Messages are not reactive, so a change of language draws the page anew. Its state is in `app`, and stays. -->
{#key $language}{#if $language}{@render page()}{/if}{/key}

{#snippet page()}
  {#if $connectionState === 'token-missing' || $connectionState === 'token-refused'}
    <TokenGate refused={$connectionState === 'token-refused'} />
  {:else}
    <div class="window">
      <Sidebar />
      <main>
        <h1 class="for-readers">Winch</h1>
        <Banners />
        {#if $screen === 'settings' && $settings}
          <SettingsScreen settings={$settings} />
        {:else}
          <Toolbar />
          <List />
          <Details />
        {/if}
        <Toasts />
        <StatusBar />
        {#if $menu}
          {#key $menu}<Menu menu={$menu} onclose={() => menu.set(null)} />{/key}
        {/if}
      </main>
    </div>
    <Dialogs />
    {#if $ending?.at && $ending.action !== 'nothing'}
      <Countdown action={$ending.action} at={$ending.at} onstop={() => queueEnd.choose('nothing')} />
    {/if}
    <DropZone />
    <Shortcuts />
  {/if}
{/snippet}

<style>
  .window {
    display: flex;
    height: 100dvh;
  }

  main {
    container: main / size;
    display: flex;
    flex: 1;
    flex-direction: column;
    min-width: 0;
  }
</style>
