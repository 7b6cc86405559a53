<script lang="ts">
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import Field from '../ui/Field.svelte';

  const { refused }: { refused: boolean } = $props();
  const text = frameText.token;
  let token = $state('');

  function onsubmit(event: SubmitEvent) {
    event.preventDefault();
    // The page's own files need the token too, so it has to go in the address.
    location.replace(`?${new URLSearchParams({ token: token.trim() })}`);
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
