<script lang="ts">
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { clearText as text } from '../../src-shared/messages/window/history.ts';
  import { getApp } from '../context.ts';
  import { parseDay, startOfDay } from '../state/periods.ts';
  import Field from '../ui/Field.svelte';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import { timeAsText } from '../ui/parse.ts';
  import Problem from '../ui/Problem.svelte';

  const { onclose }: { onclose: () => void } = $props();
  const { discarding } = getApp();

  const SUGGESTED_AGE_DAYS = 30;
  const scopes = ['missing', 'older', 'all'] as const;
  let scope = $state<(typeof scopes)[number]>('missing');

  function parseBefore(day: string) {
    if (scope !== 'older') return undefined;
    const before = parseDay(day);
    if (Number.isNaN(before)) throw new Error(text.needsDate);
    return before;
  }

  const [suggestedDay] = timeAsText(startOfDay(Date.now(), -SUGGESTED_AGE_DAYS)).split('T');
  const form = createForm({ before: parseBefore }, { before: suggestedDay });
  const { texts, problems, busy } = form;

  async function onsubmit() {
    const onlyMissing = scope === 'missing';
    if (await form.submit(({ before }) => discarding.clearHistory({ before, onlyMissing }))) onclose();
  }
</script>

<Modal title={text.title} {onsubmit} {onclose}>
  <fieldset aria-label={text.what}>
    {#each scopes as each (each)}
      <label class="check">
        <input type="radio" name="scope" value={each} bind:group={scope} />{text.scopes[each]}
      </label>
    {/each}
  </fieldset>
  {#if scope === 'older'}
    <Field label={text.before} type="date" problem={$problems.before} bind:value={$texts.before} />
  {/if}
  <p class="muted">{text.note}</p>
  <Problem text={$problems.form} />

  {#snippet footer()}
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" aria-disabled={$busy}>{text.clear}</button>
  {/snippet}
</Modal>

<style>
  fieldset {
    display: grid;
    gap: 4px;
  }
</style>
