<!-- Lists the files of a web page, a directory index or an FTP folder in the picker, and adds those that are chosen. -->
<script lang="ts">
  import { untrack } from 'svelte';
  import type { Choices, OfferedFile } from '../../src-shared/contract/choices.ts';
  import type { Failure } from '../../src-shared/contract/failure.ts';
  import type { DownloadRequest } from '../../src-shared/contract/request.ts';
  import { messageOf } from '../../src-shared/message-of.ts';
  import { describeFailure } from '../../src-shared/messages/failures.ts';
  import { actionNames, mendText } from '../../src-shared/messages/window/actions.ts';
  import { pickerText as text } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { getApp } from '../context.ts';
  import Fingerprint from '../dialogs/Fingerprint.svelte';
  import LoginFields from '../dialogs/LoginFields.svelte';
  import { focusOn } from '../frame/focus.ts';
  import { hostOf } from '../list/status.ts';
  import { remediesOf } from '../state/available-actions.ts';
  import Modal from '../ui/Modal.svelte';
  import Problem from '../ui/Problem.svelte';
  import Picker from './Picker.svelte';

  const props: { request: DownloadRequest; paused: boolean; onadded: () => void; onclose: () => void } =
    $props();
  const { paused, onadded, onclose } = untrack(() => ({ ...props }));
  const { engine, mending, reveal } = getApp();

  /** A page's title can be any length, and becomes the name of a batch. */
  const MAX_NAME_CHARACTERS = 200;

  /** It gains the login and the trust that the server turns out to need. */
  let request = untrack(() => props.request);
  const host = hostOf(request.url);

  let choices = $state.raw<Choices>();
  let failure = $state.raw<Failure>();
  let problem = $state<string>();
  let chosen = $state.raw<OfferedFile[]>([]);
  let recursive = $state(false);
  let busy = $state(false);
  const login = $state({ user: '', password: '' });

  const remedy = $derived(
    failure && (remediesOf(failure).find((each) => each === 'sign-in' || each === 'trust') ?? 'retry'),
  );
  const canSubmit = $derived(
    !busy && (failure !== undefined || (choices !== undefined && chosen.length > 0)),
  );

  async function whileBusy(work: () => Promise<void>) {
    busy = true;
    problem = await work().then(() => undefined, messageOf);
    busy = false;
  }

  async function explore() {
    choices = undefined;
    chosen = [];
    const result = await engine.call('explore', { request, recursive });
    failure = 'failure' in result ? result.failure : undefined;
    choices = 'failure' in result ? undefined : result;
  }

  async function mendAndExplore() {
    if (remedy === 'sign-in') request = { ...request, login: { ...login } };
    if (remedy === 'trust' && failure)
      request = { ...request, trust: await mending.trust(request.url, failure) };
    await explore();
  }

  async function add(requests: DownloadRequest[]) {
    const { limit, connections, startAt } = request;
    const ids = await engine.call('add', {
      requests: requests.map((each) => ({ limit, connections, startAt, ...each })),
      start: paused ? 'paused' : 'queued',
      batch: choices?.name.slice(0, MAX_NAME_CHARACTERS) || undefined,
    });
    onclose();
    onadded();
    await reveal(ids);
    focusOn('list');
  }

  function onsubmit() {
    if (canSubmit) whileBusy(failure ? mendAndExplore : () => add(chosen.map((file) => file.request)));
  }

  whileBusy(explore);
</script>

<Modal title={choices?.name || text.title} wide {onsubmit} {onclose}>
  {#if failure && remedy === 'trust'}
    <Fingerprint {failure} />
  {:else if failure}
    {#if !busy}<Problem text={describeFailure(failure)} />{/if}
    {#if remedy === 'sign-in'}
      <LoginFields
        {host}
        forPassphrase={failure.code === 'passphrase-required'}
        bind:user={login.user}
        bind:password={login.password}
      />
    {/if}
  {:else if choices?.files.length}
    <Picker offers={choices.files} onchange={(files) => (chosen = files)} />
  {:else if choices}
    <p class="muted">{text.nothingOffered}</p>
  {/if}
  {#if busy && !choices}<p class="muted" role="status">{text.listing(host)}</p>{/if}
  {#if choices?.unlisted[0]}
    {@const { path, failure: cause } = choices.unlisted[0]}
    <Problem text={text.unlisted(choices.unlisted.length, path, describeFailure(cause))} />
  {/if}
  <Problem text={problem} />

  {#snippet footer()}
    <label class="check">
      <input
        type="checkbox"
        disabled={busy}
        bind:checked={recursive}
        onchange={() => whileBusy(explore)}
      />{text.subfolders}
    </label>
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    {#if choices?.files.length === 0}
      <button type="button" class="button" onclick={() => whileBusy(() => add([request]))}>
        {text.addLinkItself}
      </button>
    {:else}
      <button class="button primary" aria-disabled={!canSubmit}>
        {#if remedy === 'trust'}{mendText.trust.yes}{:else if remedy}{actionNames[remedy]}{:else}{text.add(
            chosen.length,
          )}{/if}
      </button>
    {/if}
  {/snippet}
</Modal>

<style>
  .check {
    margin-right: auto;
  }
</style>
