<!-- Asks for what a stopped download needs (a new link, a login or a folder), and then retries the download. -->
<script lang="ts">
  import type { Download } from '../../src-shared/contract/download.ts';
  import { actionNames, mendText } from '../../src-shared/messages/window/actions.ts';
  import { fieldText } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { Signal } from '../../src-shared/signal/index.ts';
  import { getApp } from '../context.ts';
  import { hostOf } from '../list/status.ts';
  import type { Remedy } from '../state/dialogs.ts';
  import Field from '../ui/Field.svelte';
  import FileName from '../ui/FileName.svelte';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import { parseLink } from '../ui/parse.ts';
  import Problem from '../ui/Problem.svelte';

  const { remedy, download, onclose }: { remedy: Remedy; download: Download; onclose: () => void } = $props();
  const { engine } = getApp();

  const form = createForm({
    url: (text) => text && parseLink(text),
    folder: (text) => text.trim(),
    user: String,
    password: String,
  });
  const { texts, problems } = form;
  const canSend = Signal.combineLatest([texts, form.busy]).map(
    ([typed, busy]) => !busy && Object.values(typed).some((text) => text.trim()),
  );

  async function onsubmit() {
    const sent = await form.submit(({ url, folder, user, password }) => {
      const amendments = {
        'replace-link': { url },
        'choose-folder': { folder },
        'sign-in': { login: { user, password } },
      };
      return engine.call('retry', { ids: [download.id], ...amendments[remedy] });
    });
    if (sent) onclose();
  }
</script>

<Modal title={actionNames[remedy]} {onsubmit} {onclose}>
  <div class="muted"><FileName name={download.name} /></div>
  {#if remedy === 'replace-link'}
    <Field {...mendText.replaceLink} data-first problem={$problems.url} bind:value={$texts.url} />
  {:else if remedy === 'choose-folder'}
    <Field
      label={fieldText.folder}
      hint={mendText.chooseFolder.hint}
      placeholder={download.folder}
      data-first
      problem={$problems.folder}
      bind:value={$texts.folder}
    />
  {:else}
    <Field label={fieldText.user} data-first bind:value={$texts.user} />
    <Field
      label={fieldText.password}
      type="password"
      hint={mendText.signIn.hint(hostOf(download.url))}
      bind:value={$texts.password}
    />
  {/if}
  <Problem text={$problems.form} />

  {#snippet footer()}
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" disabled={!$canSend}>{actionNames[remedy]}</button>
  {/snippet}
</Modal>
