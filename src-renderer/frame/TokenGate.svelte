<script lang="ts">
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { rememberToken } from '../connection/token.ts';
  import Field from '../ui/Field.svelte';

  const { refused }: { refused: boolean } = $props();
  const text = frameText.token;
  let token = $state('');

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    rememberToken(token.trim());
    location.reload();
  }
</script>

<main>
  <form {onsubmit}>
    <h1>{text.title}</h1>
    <p class="muted">{text.missing}</p>
    <Field label={text.label} type="password" problem={refused ? text.refused : undefined} bind:value={token}>
      <button class="button primary" disabled={!token.trim()}>{text.connect}</button>
    </Field>
  </form>
</main>

<style>
  main {
    display: grid;
    place-items: center;
    height: 100dvh;
    padding: 20px;
  }

  form {
    display: grid;
    gap: 12px;
    max-width: 380px;
  }

  h1 {
    font-size: 18px;
    font-weight: 600;
  }
</style>
