<!-- Retries stopped downloads with what the user has entered, and stays open until the server has accepted that. -->
<script lang="ts" generics="P extends Parsers">
  import { untrack, type Snippet } from 'svelte';
  import type { Failure } from '../../src-shared/contract/failure.ts';
  import { describeFailure } from '../../src-shared/messages/failures.ts';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { downloads } from '../../src-shared/messages/window/words.ts';
  import { getApp } from '../context.ts';
  import type { Stopped } from '../state/dialogs.ts';
  import { failureOf, type Correction } from '../state/mending.ts';
  import FileName from '../ui/FileName.svelte';
  import type { Form, Parsers, Values } from '../ui/form.ts';
  import Modal from '../ui/Modal.svelte';
  import Problem from '../ui/Problem.svelte';

  interface Props {
    title: string;
    /** The text of the button, if it is not the title. */
    action?: string;
    stopped: Stopped;
    form: Form<P>;
    correctionOf: (values: Values<P>) => Correction | Promise<Correction>;
    onaccepted?: (values: Values<P>) => Promise<void>;
    /** Whether a new failure shows that the old one was mended. Without it, any failure keeps the dialog open. */
    isPassed?: (failure: Failure) => boolean;
    onclose: () => void;
    children: Snippet;
  }

  const props: Props = $props();
  // An attempt goes on if the dialog is closed, and the props can then no longer be read.
  const {
    title,
    action = title,
    stopped,
    form,
    correctionOf,
    onaccepted,
    isPassed,
    onclose,
  } = untrack(() => ({ ...props }));
  const { ids, sample } = stopped;
  const { problems, busy } = form;
  const { mending, toasts } = getApp();

  let isOpen = true;
  function close() {
    isOpen = false;
    onclose();
  }

  /** One download goes first, because a wrong password that is sent for a hundred could lock the account. */
  async function attempt(values: Values<P>) {
    const correction = await correctionOf(values);
    const [tried] = await mending.retry([sample.id], correction);
    const failure = tried && failureOf(tried);
    if (failure && !isPassed?.(failure)) throw new Error(mendText.didNotWork(describeFailure(failure)));
    await onaccepted?.(values);

    const others = ids.filter((id) => id !== sample.id);
    const outcome = others.length > 0 ? mending.retry(others, correction) : Promise.resolve([]);
    const all = outcome.then((rest) => (tried ? [tried, ...rest] : rest));
    mending.announce(ids.length, all).catch(toasts.report);
  }

  async function onsubmit() {
    if (await form.submit(attempt)) close();
    else if (!isOpen) toasts.report(Object.values(problems.value)[0]);
  }
</script>

<Modal {title} {onsubmit} onclose={close}>
  <div class="muted">
    {#if ids.length > 1}{downloads(ids.length)}{:else}<FileName name={sample.name} />{/if}
  </div>
  {@render props.children()}
  {#if !$busy}<Problem text={$problems.form} />{/if}

  {#snippet footer()}
    <p class="muted progress" role="status">{$busy ? mendText.trying : ''}</p>
    <button type="button" class="button" onclick={close}>{$busy ? frameText.close : frameText.cancel}</button>
    <button class="button primary" aria-disabled={$busy}>{action}</button>
  {/snippet}
</Modal>

<style>
  .progress {
    flex: 1;
  }
</style>
