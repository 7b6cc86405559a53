<script lang="ts">
  import AddDialog from '../add/AddDialog.svelte';
  import { getApp } from '../context.ts';
  import RemedyDialog from './RemedyDialog.svelte';
  import OptionsDialog from './OptionsDialog.svelte';
  import QuestionDialog from './QuestionDialog.svelte';

  const { stack, close } = getApp().dialogs;
</script>

{#each $stack as dialog (dialog)}
  {@const onclose = () => close(dialog)}
  {#if dialog.what === 'add'}
    <AddDialog draft={dialog.draft} {onclose} />
  {:else if dialog.what === 'question'}
    <QuestionDialog question={dialog.question} answer={dialog.answer} {onclose} />
  {:else if dialog.what === 'remedy'}
    <RemedyDialog remedy={dialog.remedy} download={dialog.download} {onclose} />
  {:else}
    <OptionsDialog ids={dialog.ids} current={dialog.current} {onclose} />
  {/if}
{/each}
