<script lang="ts">
  import { tick, untrack } from 'svelte';
  import type { DownloadRequest } from '../../src-shared/contract/request.ts';
  import { addText as text } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { Signal } from '../../src-shared/signal/index.ts';
  import { getApp } from '../context.ts';
  import { focusOn } from '../frame/focus.ts';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import Problem from '../ui/Problem.svelte';
  import AddOptions from './AddOptions.svelte';
  import type { Draft, ParsedDraft } from './draft.ts';
  import LinksField from './LinksField.svelte';
  import { likelyName, optionParsers, withOptions } from './options.ts';
  import Preview from './Preview.svelte';

  const props: { draft: Draft; onclose: () => void } = $props();

  const { engine, view, toasts, reveal } = getApp();
  const { draft, onclose } = untrack(() => ({ ...props }));
  const { parsed, attachments } = draft;

  let paused = $state(false);
  let skipKnown = $state(false);
  let optionsOpen = $state(false);
  let picker: HTMLInputElement;

  const form = createForm(optionParsers(readChecksum));
  const { problems } = form;
  const canAdd = Signal.combineLatest([draft.text, draft.attachments, form.busy]).map(
    ([links, attachments, busy]) => !busy && (links.trim() !== '' || attachments.length > 0),
  );

  const count = $derived($parsed?.requests.length ?? 0);
  const knownCount = $derived(count > 1 ? ($parsed?.known.length ?? 0) : 0);
  let insisted = $state(false);
  const saysNothing = $derived(insisted && count === 0 && !$parsed?.problems.length);
  const linksProblem = $derived($parsed?.readErrors[0] ?? (saysNothing ? text.noLink : undefined));

  function wanted({ requests, known }: ParsedDraft): DownloadRequest[] {
    const skipped = new Set(skipKnown && knownCount > 0 ? known.map(({ url }) => url) : []);
    return requests.filter(({ url }) => !skipped.has(url));
  }

  async function readChecksum(checksum: string) {
    if (!checksum.trim()) return null;
    const [only, ...others] = (await draft.read())?.requests ?? [];
    if (!only || others.length > 0) throw new Error(text.checksumNeedsOne);
    const name: string = form.texts.value.name.trim() || likelyName(only);
    return engine.call('readChecksum', { text: checksum, name });
  }

  async function show(id: string) {
    onclose();
    await reveal(id);
    focusOn('list');
  }

  async function add() {
    const read = await draft.read();
    insisted = true;
    if (!read?.requests.length || read.readErrors.length > 0) return;
    let ids: string[] = [];
    const added = await form.submit(async (options) => {
      const requests = withOptions(wanted(read), options);
      if (requests.length > 0)
        ids = await engine.call('add', { requests, start: paused ? 'paused' : 'queued' });
    });
    if (!added) return pointAtProblem();
    if (ids.length !== 1 || read.problems.length > 0)
      toasts.show({ text: text.added(ids.length, read.problems.length) });
    if (ids.length === 1 && ids[0]) return show(ids[0]);
    onclose();
    view.showAll();
  }

  async function pointAtProblem() {
    optionsOpen ||= Object.keys($problems).some((field) => field !== 'form');
    await tick();
    picker?.form?.querySelector<HTMLElement>('[aria-invalid]')?.focus();
  }

  function takePicked() {
    draft.take({ files: [...(picker.files ?? [])] });
    picker.value = '';
  }
</script>

<Modal title={text.title} wide onsubmit={add} {onclose}>
  <LinksField {draft} problem={linksProblem} />
  {#if $parsed}<Preview parsed={$parsed} onshow={show} />{:else if $attachments.length > 0}<p
      class="muted"
      role="status"
    >
      {text.reading}
    </p>{/if}
  {#if knownCount > 0}
    <label class="check">
      <input type="checkbox" bind:checked={skipKnown} />{text.skipKnown(knownCount)}
    </label>
  {/if}
  <AddOptions {form} single={count <= 1} bind:open={optionsOpen} />
  <Problem text={$problems.form} />

  {#snippet footer()}
    <input bind:this={picker} type="file" multiple hidden onchange={takePicked} />
    <button type="button" class="button" onclick={() => picker.click()}>{text.openList}</button>
    <label class="check later"><input type="checkbox" bind:checked={paused} />{text.paused}</label>
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" disabled={!$canAdd}>{text.add}</button>
  {/snippet}
</Modal>

<style>
  .later {
    margin: 0 8px 0 auto;
  }
</style>
