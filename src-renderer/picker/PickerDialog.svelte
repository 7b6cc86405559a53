<!-- Asks what a link offers, gets past a sign-in or an untrusted server on the way, and adds what the user chooses. -->
<script lang="ts" generics="T extends object">
  import { onDestroy, untrack, type Snippet } from 'svelte';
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
  import type { Picking } from '../state/dialogs.ts';
  import Modal from '../ui/Modal.svelte';
  import Problem from '../ui/Problem.svelte';

  interface Props {
    picking: Picking;
    title: string;
    addLabel: string;
    explore: (request: DownloadRequest) => Promise<T | { failure: Failure }>;
    /** What the link offers. Undefined until `explore` has succeeded. */
    choices: T | undefined;
    /** The downloads for what is chosen, given the request that was explored. */
    requestsFor: (request: DownloadRequest) => DownloadRequest[];
    batch?: string | undefined;
    /** The label of a button that adds the link as it is, without a choice. Undefined leaves the button out. */
    addLinkLabel: string | undefined;
    /** What to say until `explore` has answered, if not that the link's host is being asked. */
    waitingText?: string | undefined;
    children: Snippet<[T]>;
    /** Controls that change what is explored. They get the function that explores again. */
    options?: Snippet<[{ busy: boolean; reload: () => void }]>;
    onclose: () => void;
  }

  let { choices = $bindable(), ...props }: Props = $props();
  const { picking, explore, onclose } = untrack(() => ({ ...props }));
  const { engine, mending, reveal } = getApp();

  /** It gains the login and the trust that the server turns out to need. */
  let request = $state.raw(picking.request);
  const host = hostOf(picking.request.url);

  let failure = $state.raw<Failure>();
  let problem = $state<string>();
  let busy = $state(false);
  const login = $state({ user: '', password: '' });

  const remedy = $derived(
    failure && (remediesOf(failure).find((each) => each === 'sign-in' || each === 'trust') ?? 'retry'),
  );
  const chosen = $derived(choices ? props.requestsFor(request) : []);
  const canSubmit = $derived(!busy && (failure !== undefined || chosen.length > 0));

  async function whileBusy(work: () => Promise<void>) {
    busy = true;
    problem = await work().then(() => undefined, messageOf);
    busy = false;
  }

  async function load() {
    choices = undefined;
    const result = await explore(request);
    failure = 'failure' in result ? result.failure : undefined;
    choices = 'failure' in result ? undefined : result;
  }

  async function mendAndLoad() {
    if (remedy === 'sign-in') request = { ...request, login: { ...login } };
    if (remedy === 'trust' && failure)
      request = { ...request, trust: await mending.trust(request.url, failure) };
    await load();
  }

  async function add(requests: DownloadRequest[]) {
    const { limit, connections, startAt } = request;
    const ids = await engine.call('add', {
      requests: requests.map((each) => ({ limit, connections, startAt, ...each })),
      start: picking.paused ? 'paused' : 'queued',
      batch: props.batch,
    });
    onclose();
    picking.onadded();
    await reveal(ids);
    focusOn('list');
  }

  function onsubmit() {
    if (canSubmit) whileBusy(failure ? mendAndLoad : () => add(chosen));
  }

  whileBusy(load);
  // This fails only if the session has ended, which stops the exploring too.
  onDestroy(() => engine.call('endExploring', {}).catch(() => undefined));
</script>

<Modal title={props.title} wide {onsubmit} {onclose}>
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
  {:else if choices}
    {@render props.children(choices)}
  {/if}
  {#if busy && !choices}<p class="muted" role="status">{props.waitingText ?? text.listing(host)}</p>{/if}
  <Problem text={problem} />

  {#snippet footer()}
    <div class="start">
      {@render props.options?.({ busy, reload: () => whileBusy(load) })}
      {#if props.addLinkLabel}
        <button type="button" class="button" onclick={() => whileBusy(() => add([request]))}>
          {props.addLinkLabel}
        </button>
      {/if}
    </div>
    <button type="button" class="button" onclick={onclose}>{frameText.cancel}</button>
    <button class="button primary" aria-disabled={!canSubmit}>
      {#if remedy === 'trust'}{mendText.trust.yes}{:else if remedy}{actionNames[
          remedy
        ]}{:else}{props.addLabel}{/if}
    </button>
  {/snippet}
</Modal>

<style>
  .start {
    display: flex;
    gap: 8px;
    margin-inline-end: auto;
  }
</style>
