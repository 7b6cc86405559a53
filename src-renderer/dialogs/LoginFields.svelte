<!-- Asks for a login, or for the passphrase of a private key, which travels in the password's place. -->
<script lang="ts">
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { fieldText } from '../../src-shared/messages/window/forms.ts';
  import Field from '../ui/Field.svelte';

  interface Props {
    host: string;
    forPassphrase: boolean;
    user: string;
    password: string;
  }

  let { host, forPassphrase, user = $bindable(), password = $bindable() }: Props = $props();
  const text = mendText.signIn;

  /** The fields may appear in a dialog that is open already. */
  const focus = (field: HTMLElement) => field.focus();
</script>

{#if forPassphrase}
  <Field
    label={text.passphrase}
    type="password"
    hint={text.passphraseHint}
    data-first
    {@attach focus}
    bind:value={password}
  />
{:else}
  <Field label={fieldText.user} data-first {@attach focus} bind:value={user} />
  <Field label={fieldText.password} type="password" hint={text.hint(host)} bind:value={password} />
{/if}
