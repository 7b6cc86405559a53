<script lang="ts">
  import type { Question } from '../../src-shared/messages/window/actions.ts';
  import type { Answer } from '../state/dialogs.ts';
  import Modal from '../ui/Modal.svelte';

  interface Props {
    question: Question;
    answer: (answer: Answer) => void;
    onclose: () => void;
  }

  const { question, answer, onclose }: Props = $props();

  function reply(given: Answer) {
    answer(given);
    onclose();
  }
</script>

<Modal title={question.title} onsubmit={() => reply('yes')} onclose={() => reply('no')}>
  <p class="muted selectable">{question.body}</p>

  {#snippet footer()}
    <button type="button" class="button" data-first onclick={() => reply('no')}>{question.no}</button>
    {#if question.alternative}
      <button type="button" class="button" onclick={() => reply('alternative')}>
        {question.alternative}
      </button>
    {/if}
    <button class={['button', question.losesNothing ? 'primary' : 'danger']}>{question.yes}</button>
  {/snippet}
</Modal>
