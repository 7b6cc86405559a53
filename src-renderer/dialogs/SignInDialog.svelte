<script lang="ts">
  import { untrack } from 'svelte';
  import type { Login } from '../../src-shared/contract/request.ts';
  import { actionNames, mendText } from '../../src-shared/messages/window/actions.ts';
  import { getApp } from '../context.ts';
  import { hostOf } from '../list/status.ts';
  import type { Stopped } from '../state/dialogs.ts';
  import { failureOf } from '../state/mending.ts';
  import { createForm } from '../ui/form.ts';
  import LoginFields from './LoginFields.svelte';
  import MendDialog from './MendDialog.svelte';

  const { stopped, onclose }: { stopped: Stopped; onclose: () => void } = $props();
  const { mending, shell } = getApp();

  const sample = untrack(() => stopped.sample);
  const host = hostOf(sample.url);
  const forPassphrase = failureOf(sample)?.code === 'passphrase-required';
  const form = createForm({ user: String, password: String });
  const { texts } = form;
  let remembers = $state(false);

  async function rememberIfAsked(login: Login) {
    if (remembers) await mending.remember(sample.url, { login });
  }
</script>

<MendDialog
  title={actionNames['sign-in']}
  {stopped}
  {form}
  correctionOf={(login) => ({ login })}
  onaccepted={rememberIfAsked}
  {onclose}
>
  <LoginFields {host} {forPassphrase} bind:user={$texts.user} bind:password={$texts.password} />
  {#if shell && !forPassphrase}
    <label class="check">
      <input type="checkbox" bind:checked={remembers} />{mendText.signIn.remember(host)}
    </label>
  {/if}
</MendDialog>
