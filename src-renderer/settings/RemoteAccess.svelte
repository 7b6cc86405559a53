<script lang="ts">
  import { settingsText as text } from '../../src-shared/messages/window/settings.ts';
  import type { Shell } from '../connection/connection.ts';
  import { getApp } from '../context.ts';
  import { copyText } from '../state/export.ts';
  import Field from '../ui/Field.svelte';
  import Problem from '../ui/Problem.svelte';

  const { shell }: { shell: Shell } = $props();
  const { feed, toasts } = getApp();
  const { settings } = feed;

  const access = feed.follow(settings, () => shell.call('remoteAccess', {})).startWith(null);

  function copy(value: string) {
    copyText(value);
    toasts.show({ text: text.copied });
  }
</script>

{#snippet secret(label: string, value: string)}
  <Field {label} {value} beside="long" readonly>
    <button class="button" aria-label={text.copyWhat(label)} onclick={() => copy(value)}>{text.copy}</button>
  </Field>
{/snippet}

{#if $access?.state === 'failed'}
  <Problem text={text.cannotListen($access.reason)} />
{:else if $access?.state === 'listening' && $settings?.remoteControl}
  {@render secret(text.address, $access.address)}
  {@render secret(text.token, $access.token)}
{/if}
