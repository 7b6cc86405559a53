<script lang="ts">
  import ShieldCheck from '@lucide/svelte/icons/shield-check';
  import { untrack } from 'svelte';
  import type { Download, Hash } from '../../src-shared/contract/download.ts';
  import { fieldText } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { fileText as text } from '../../src-shared/messages/window/history.ts';
  import { algorithmNames } from '../../src-shared/messages/window/list.ts';
  import { getApp } from '../context.ts';
  import Field from '../ui/Field.svelte';
  import FileName from '../ui/FileName.svelte';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import Problem from '../ui/Problem.svelte';

  const props: { download: Download; onclose: () => void } = $props();
  const { download, onclose } = untrack(() => ({ ...props }));
  const { engine } = getApp();

  const form = createForm({
    checksum: (typed) => engine.call('readChecksum', { text: typed, name: download.name }),
  });
  const { texts, problems, busy } = form;
  /** The result is shown only while the field still holds the text that it is about. */
  let match = $state<{ typed: string; algorithm: string }>();

  async function verify({ checksum }: { checksum: Hash }) {
    const typed = $texts.checksum;
    const algorithm = algorithmNames[checksum.algorithm];
    const { matches, actual } = await engine.call('verifyFile', { id: download.id, checksum });
    match = matches ? { typed, algorithm } : undefined;
    if (!matches) throw new Error(text.differs(algorithm, actual));
  }
</script>

<Modal title={text.verifyTitle} onsubmit={() => form.submit(verify)} {onclose}>
  <div class="muted"><FileName name={download.name} /></div>
  <Field
    label={fieldText.checksum}
    multiline="pasted"
    placeholder={fieldText.placeholders.checksum}
    problem={$problems.checksum}
    bind:value={$texts.checksum}
  />
  <Problem text={$problems.form} />

  {#snippet footer()}
    <p role="status">
      {#if $busy}
        <span class="muted">{text.checking}</span>
      {:else if match && match.typed === $texts.checksum}
        <ShieldCheck size={14} />{text.matches(match.algorithm)}
      {/if}
    </p>
    <button type="button" class="button" onclick={onclose}>{frameText.close}</button>
    <button class="button primary" aria-disabled={$busy}>{text.check}</button>
  {/snippet}
</Modal>

<style>
  p {
    display: flex;
    flex: 1;
    align-items: center;
    gap: 6px;
    color: var(--good);
    font-size: var(--small);
  }
</style>
