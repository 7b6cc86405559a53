<script lang="ts">
  import FileText from '@lucide/svelte/icons/file-text';
  import X from '@lucide/svelte/icons/x';
  import { addText } from '../../src-shared/messages/window/forms.ts';
  import { submitOnEnter } from '../keys.ts';
  import Problem from '../ui/Problem.svelte';
  import { isTooLongToEdit, type Draft } from './draft.ts';
  import { inputFromTransfer } from './transfer.ts';

  const { draft, problem }: { draft: Draft; problem: string | undefined } = $props();

  const { text, attachments, glob, isSuggested } = $derived(draft);
  const mayHoldPattern = $derived(
    $glob || $attachments.length > 0 || /\[\w+-\w+(:\d+)?\]|\{[^{}\s]*,/.test($text),
  );
  const problemId = $props.id();

  let field: HTMLTextAreaElement;

  // A link from the clipboard is selected, so that typing or pasting replaces it.
  $effect(() => {
    if ($isSuggested) field.select();
  });

  /** Only plain text that is short enough to edit is pasted into the field. */
  function onpaste(event: ClipboardEvent) {
    const input = inputFromTransfer(event.clipboardData);
    const plain = event.clipboardData?.getData('text/plain') ?? '';
    if (!input || ('text' in input && input.text === plain && !isTooLongToEdit(plain))) return;
    event.preventDefault();
    draft.take(input);
  }
</script>

<textarea
  class="input"
  data-first
  aria-label={addText.links}
  aria-invalid={problem ? true : undefined}
  aria-describedby={problem && problemId}
  placeholder={addText.placeholder}
  spellcheck="false"
  bind:value={$text}
  bind:this={field}
  onkeydown={submitOnEnter}
  oninput={() => isSuggested.set(false)}
  {onpaste}></textarea>
<Problem id={problemId} text={problem} />

{#if $attachments.length > 0}
  <ul>
    {#each $attachments as attachment (attachment)}
      <li>
        <FileText size={14} /><span class="clipped">{attachment.name}</span>
        <button
          type="button"
          class="button quiet small square"
          aria-label={addText.detach(attachment.name)}
          onclick={() => attachments.set($attachments.filter((other) => other !== attachment))}
        >
          <X size={14} />
        </button>
      </li>
    {/each}
  </ul>
{/if}

{#if mayHoldPattern}
  <label class="check"><input type="checkbox" bind:checked={$glob} />{addText.glob}</label>
{/if}

<style>
  textarea.input {
    min-height: calc(3lh + 18px);
    max-height: calc(6lh + 18px);
    padding: 8px 10px;
    word-break: break-all;
  }

  ul {
    display: flex;
    flex-wrap: wrap;
    gap: 6px;
  }

  li {
    display: flex;
    align-items: center;
    gap: 6px;
    max-width: 100%;
    padding-inline-start: 9px;
    border-radius: var(--radius);
    background: var(--accent-wash);
  }
</style>
