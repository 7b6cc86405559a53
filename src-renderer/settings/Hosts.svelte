<!-- What is remembered for single sites. -->
<script lang="ts">
  import type { HostSettingsView } from '../../src-shared/contract/settings.ts';
  import { hostsText as text } from '../../src-shared/messages/window/settings.ts';
  import { getApp } from '../context.ts';
  import HostDialog from './HostDialog.svelte';

  const { engine, toasts } = getApp();

  let hosts = $state<HostSettingsView[]>([]);
  /** Null while a new host is being added. */
  let edited = $state<HostSettingsView | null>();
  let addButton: HTMLElement;

  const load = () => engine.call('getHostSettings', {}).then((all) => (hosts = all), toasts.report);
  load();

  const describe = ({ user, connections, userAgent, trust }: HostSettingsView) =>
    [
      user !== null && text.signsInAs(user),
      connections !== null && text.atMost(connections),
      userAgent !== null && text.ownUserAgent,
      trust !== null && text.trusted,
    ]
      .filter(Boolean)
      .join(' · ');

  function forget(host: string) {
    addButton.focus();
    engine
      .call('setHostSettings', { host, connections: null, userAgent: null, login: null, trust: null })
      .then(load, toasts.report);
  }

  function closeDialog() {
    edited = undefined;
    load();
  }
</script>

{#each hosts as settings (settings.host)}
  {@const { host } = settings}
  <div class="line">
    <div class="words">
      <p class="clipped" dir="ltr">{host}</p>
      <p class="muted note">{describe(settings)}</p>
    </div>
    <button class="button small" aria-label={text.editHost(host)} onclick={() => (edited = settings)}>
      {text.edit}
    </button>
    <button class="button small" aria-label={text.forgetHost(host)} onclick={() => forget(host)}>
      {text.forget}
    </button>
  </div>
{/each}
<div class="line">
  <p class="words muted note">{text.hint}</p>
  <button bind:this={addButton} class="button small" onclick={() => (edited = null)}>{text.add}</button>
  {#if edited !== undefined}<HostDialog saved={edited} onclose={closeDialog} />{/if}
</div>

<style>
  .line {
    display: flex;
    align-items: center;
    gap: 6px;
  }

  .words {
    flex: 1;
    min-width: 0;
  }

  .note {
    font-size: var(--small);
  }
</style>
