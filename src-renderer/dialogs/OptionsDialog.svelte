<script lang="ts">
  import { untrack } from 'svelte';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { getApp } from '../context.ts';
  import type { TransferOptions } from '../state/dialogs.ts';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import TransferFields from '../ui/TransferFields.svelte';
  import { parseConnections, parseRate, parseTime, rateAsText, timeAsText } from '../ui/parse.ts';
  import Problem from '../ui/Problem.svelte';

  const { ids, current, onclose }: { ids: string[]; current: TransferOptions; onclose: () => void } =
    $props();
  const { engine } = getApp();

  const initial = untrack(() => ({
    limit: rateAsText(current.limit),
    connections: String(current.connections ?? ''),
    startAt: timeAsText(current.startAt),
  }));
  const form = createForm({ limit: parseRate, connections: parseConnections, startAt: parseTime }, initial);
  const { texts, problems, busy } = form;

  async function onsubmit() {
    // Send only the edited fields, because the selected downloads may differ in the others.
    const edited = ([field]: [string, unknown]) =>
      $texts[field as keyof TransferOptions] !== initial[field as keyof TransferOptions];
    const sent = await form.submit((options) =>
      engine.call('change', { ids, ...Object.fromEntries(Object.entries(options).filter(edited)) }),
    );
    if (sent) onclose();
  }
</script>

<Modal title={mendText.optionsTitle} {onsubmit} {onclose}>
  <TransferFields
    problems={$problems}
    bind:limit={$texts.limit}
    bind:connections={$texts.connections}
    bind:startAt={$texts.startAt}
  />
  <Problem text={$problems.form} />

  {#snippet footer()}
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" disabled={$busy}>{mendText.save}</button>
  {/snippet}
</Modal>
