<script lang="ts">
  import { onDestroy, tick, untrack } from 'svelte';
  import { isTorrent, type DownloadRequest } from '../../src-shared/contract/request.ts';
  import { actionNames } from '../../src-shared/messages/window/actions.ts';
  import { addText as text } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { Signal } from '../../src-shared/signal/index.ts';
  import { getApp } from '../context.ts';
  import { focusOn } from '../frame/focus.ts';
  import type { PickerName } from '../state/dialogs.ts';
  import { createForm } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import Problem from '../ui/Problem.svelte';
  import AddOptions from './AddOptions.svelte';
  import type { Draft, ParsedDraft } from './draft.ts';
  import LinksField from './LinksField.svelte';
  import { choiceBehind, followLooks, stopLooking } from './look.ts';
  import { likelyName, optionParsers, requestToLookAt, withOptions } from './options.ts';
  import Preview from './Preview.svelte';
  import { agreesToTorrents } from './torrent-notice.ts';

  const props: { draft: Draft; onclose: () => void } = $props();

  const { engine, feed, dialogs, toasts, reveal } = getApp();
  const { draft, onclose } = untrack(() => ({ ...props }));
  const { parsed, attachments } = draft;

  const pickerLabels = {
    'choose-files': actionNames['choose-files'],
    'choose-torrent-files': actionNames['choose-files'],
    'choose-quality': text.chooseQuality,
  };

  let paused = $state(false);
  let skipKnown = $state(false);
  let optionsOpen = $state(false);
  let picker: HTMLInputElement;

  const form = createForm(optionParsers(readChecksum));
  const { texts, problems } = form;
  const canAdd = Signal.combineLatest([draft.text, draft.attachments, form.busy]).map(
    ([links, attachments, busy]) => !busy && (links.trim() !== '' || attachments.length > 0),
  );

  /** The options as they were when the user last left a field, so that a half-typed password is never sent. */
  const settledTexts = Signal.writable({ ...form.texts.value });
  const toLookAt = Signal.combineLatest([parsed, settledTexts, draft.isSuggested]).map(([read, options]) => {
    const request = onlyRequestIn(read);
    const wasEntered = !draft.isSuggested.value && attachments.value.length === 0;
    const isAllowed = feed.settings.value?.previewLinks && wasEntered;
    const isNewFile = request && !isTorrent(request) && read?.known.length === 0;
    return isNewFile && isAllowed ? requestToLookAt(request, options) : null;
  });
  const look = followLooks(engine, toLookAt, () => form.busy.value);
  onDestroy(() => stopLooking(engine));

  const only = $derived(onlyRequestIn($parsed));
  const choice = $derived(only && choiceBehind(only, $look));
  const count = $derived($parsed?.requests.length ?? 0);
  const knownCount = $derived(count > 1 ? ($parsed?.known.length ?? 0) : 0);
  const nextPicker = $derived(pickerFor(only));
  let insisted = $state(false);
  const saysNothing = $derived(insisted && count === 0 && !$parsed?.problems.length);
  const linksProblem = $derived($parsed?.readErrors[0] ?? (saysNothing ? text.noLink : undefined));

  function onlyRequestIn(read: ParsedDraft | null) {
    return read?.requests.length === 1 ? read.requests[0] : undefined;
  }

  /** A link that has been given a file name is meant as a file, whatever it ends in. */
  const isNamed = (request: DownloadRequest | undefined) => Boolean(request?.name || $texts.name.trim());

  function wanted({ requests, known }: ParsedDraft): DownloadRequest[] {
    const skipped = new Set(skipKnown && knownCount > 0 ? known.map(({ url }) => url) : []);
    return requests.filter(({ url }) => !skipped.has(url));
  }

  async function readChecksum(checksum: string) {
    if (!checksum.trim()) return null;
    const [only, ...others] = (await draft.read())?.requests ?? [];
    if (!only || others.length > 0) throw new Error(text.checksumNeedsOne);
    const seenName = $look.state === 'seen' ? $look.preview.name : undefined;
    const name: string = form.texts.value.name.trim() || (seenName ?? likelyName(only));
    return engine.call('readChecksum', { text: checksum, name });
  }

  async function show(ids: string[]) {
    onclose();
    await reveal(ids);
    focusOn('list');
  }

  /** The picker that Add leads to, if the link is of little use as a file. */
  function pickerFor(link: DownloadRequest | undefined) {
    const behind = link && choiceBehind(link, $look);
    if (behind === 'playlist') return 'choose-quality';
    if (behind === 'torrent') return 'choose-torrent-files';
    return behind === 'folder' && !isNamed(link) ? 'choose-files' : undefined;
  }

  async function openPicker(what: PickerName, link: DownloadRequest) {
    const opened = await form.submit(async (options) => {
      if (what === 'choose-torrent-files' && !(await agreesToTorrents({ engine, dialogs }))) return;
      const [request = link] = withOptions([link], options);
      dialogs.open({ what, picking: { request, paused, onadded: onclose } });
    });
    if (!opened) await pointAtProblem();
  }

  async function add() {
    const read = await draft.read();
    insisted = true;
    if (!read?.requests.length || read.readErrors.length > 0) return;
    const link = onlyRequestIn(read);
    const next = pickerFor(link);
    if (link && next) return openPicker(next, link);

    if (read.requests.some(isTorrent) && !(await agreesToTorrents({ engine, dialogs }))) return;

    let ids: string[] = [];
    const added = await form.submit(async (options) => {
      const requests = withOptions(wanted(read), options);
      if (requests.length > 0)
        ids = await engine.call('add', { requests, start: paused ? 'paused' : 'queued' });
    });
    if (!added) return pointAtProblem();
    if (ids.length !== 1 || read.problems.length > 0)
      toasts.show({ text: text.added(ids.length, read.problems.length) });
    await show(ids);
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
  {#if $parsed}<Preview
      parsed={$parsed}
      look={$look}
      onshow={(id) => show([id])}
    />{:else if $attachments.length > 0}<p class="muted" role="status">
      {text.reading}
    </p>{/if}
  {#if knownCount > 0}
    <label class="check">
      <input type="checkbox" bind:checked={skipKnown} />{text.skipKnown(knownCount)}
    </label>
  {/if}
  <AddOptions
    {form}
    single={count <= 1}
    bind:open={optionsOpen}
    onchange={() => settledTexts.set({ ...form.texts.value })}
  />
  <Problem text={$problems.form} />

  {#snippet footer()}
    <input bind:this={picker} type="file" multiple hidden onchange={takePicked} />
    {#if only && (choice === 'page' || choice === 'magnet')}
      {@const what = choice === 'page' ? 'choose-files' : 'choose-torrent-files'}
      <button type="button" class="button" onclick={() => openPicker(what, only)}>
        {actionNames['choose-files']}
      </button>
    {:else}
      <button type="button" class="button" onclick={() => picker.click()}>{text.openList}</button>
    {/if}
    <label class="check later"><input type="checkbox" bind:checked={paused} />{text.paused}</label>
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" disabled={!$canAdd}>
      {nextPicker ? pickerLabels[nextPicker] : text.add}
    </button>
  {/snippet}
</Modal>

<style>
  .later {
    margin-block: 0;
    margin-inline: auto 8px;
  }
</style>
