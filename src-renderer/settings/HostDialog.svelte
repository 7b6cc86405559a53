<script lang="ts">
  import { untrack } from 'svelte';
  import type { HostChange, HostSettingsView } from '../../src-shared/contract/settings.ts';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { fieldText } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { hostsText as text, settingLabels } from '../../src-shared/messages/window/settings.ts';
  import { getApp } from '../context.ts';
  import Field from '../ui/Field.svelte';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import { optionalText, parseConnections } from '../ui/parse.ts';
  import Problem from '../ui/Problem.svelte';

  const props: { saved: HostSettingsView | null; onclose: () => void } = $props();
  const { saved, onclose } = untrack(() => ({ ...props }));
  const { engine } = getApp();

  const form = createForm(
    {
      host: (typed) => typed.trim(),
      connections: parseConnections,
      userAgent: optionalText,
      trust: optionalText,
      user: String,
      password: String,
    },
    {
      host: saved?.host ?? '',
      connections: String(saved?.connections ?? ''),
      userAgent: saved?.userAgent ?? '',
      trust: saved?.trust ?? '',
      user: saved?.user ?? '',
    },
  );
  const { texts, problems, busy } = form;

  /** The saved password is never shown, so an empty field beside an unchanged user name leaves it as it is. */
  function loginChange(user: string, password: string): HostChange['login'] {
    if (!password && user === saved?.user) return undefined;
    return user || password ? { user, password } : null;
  }

  async function onsubmit() {
    const sent = await form.submit(({ user, password, ...settings }) =>
      engine.call('setHostSettings', { ...settings, login: loginChange(user, password) }),
    );
    if (sent) onclose();
  }
</script>

<Modal title={saved?.host ?? text.newSite} {onsubmit} {onclose}>
  {#if !saved}
    <Field
      label={text.host}
      placeholder={text.hostExample}
      problem={$problems.host}
      bind:value={$texts.host}
    />
  {/if}
  <Field label={fieldText.user} bind:value={$texts.user} />
  <Field
    label={fieldText.password}
    type="password"
    placeholder={saved?.user ? text.unchanged : undefined}
    bind:value={$texts.password}
  />
  <Field
    label={fieldText.connections}
    inputmode="numeric"
    placeholder={fieldText.automatic}
    problem={$problems.connections}
    bind:value={$texts.connections}
  />
  <Field label={settingLabels.userAgent.label} problem={$problems.userAgent} bind:value={$texts.userAgent} />
  <Field label={text.fingerprint} problem={$problems.trust} bind:value={$texts.trust} />
  <Problem text={$problems.form} />

  {#snippet footer()}
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" disabled={$busy}>{mendText.save}</button>
  {/snippet}
</Modal>
