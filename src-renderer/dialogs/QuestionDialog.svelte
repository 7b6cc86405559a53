<script lang="ts">
  import type { Question } from '../../src-shared/messages/window/actions.ts';
  import Modal from '../ui/Modal.svelte';

  const {
    question,
    answer,
    onclose,
  }: { question: Question; answer: (yes: boolean) => void; onclose: () => void } = $props();

  function reply(yes: boolean) {
    answer(yes);
    onclose();
  }
</script>

<Modal title={question.title} onsubmit={() => reply(true)} onclose={() => reply(false)}>
  <p class="muted selectable">{question.body}</p>

  {#snippet footer()}
    <button type="button" class="button" data-first onclick={() => reply(false)}>{question.no}</button>
    <button class="button danger">{question.yes}</button>
  {/snippet}
</Modal>
