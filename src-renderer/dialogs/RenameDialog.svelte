<script lang="ts">
  import { untrack } from 'svelte';
  import type { Download } from '../../src-shared/contract/download.ts';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { fieldText } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { fileText } from '../../src-shared/messages/window/history.ts';
  import { getApp } from '../context.ts';
  import Field from '../ui/Field.svelte';
  import FolderField from '../ui/FolderField.svelte';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import { requiredText } from '../ui/parse.ts';
  import Problem from '../ui/Problem.svelte';

  const props: { download: Download; onclose: () => void } = $props();
  const { download, onclose } = untrack(() => ({ ...props }));
  const { engine } = getApp();

  const form = createForm(
    { name: requiredText, folder: requiredText },
    { name: download.name, folder: download.folder },
  );
  const { texts, problems, busy } = form;

  async function onsubmit() {
    if (await form.submit((place) => engine.call('moveFile', { id: download.id, ...place }))) onclose();
  }
</script>

<Modal title={fileText.renameTitle} {onsubmit} {onclose}>
  <Field label={fieldText.name} data-first problem={$problems.name} bind:value={$texts.name} />
  <FolderField label={fieldText.folder} problem={$problems.folder} bind:value={$texts.folder} />
  <Problem text={$problems.form} />

  {#snippet footer()}
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" aria-disabled={$busy}>{$busy ? fileText.moving : mendText.save}</button>
  {/snippet}
</Modal>
