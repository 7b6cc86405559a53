<script lang="ts">
  import { untrack } from 'svelte';
  import type { Failure } from '../../src-shared/contract/failure.ts';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { getApp } from '../context.ts';
  import type { Stopped } from '../state/dialogs.ts';
  import { failureOf } from '../state/mending.ts';
  import { createForm } from '../ui/form.ts';
  import Fingerprint from './Fingerprint.svelte';
  import MendDialog from './MendDialog.svelte';

  const { stopped, onclose }: { stopped: Stopped; onclose: () => void } = $props();
  const { mending } = getApp();

  const sample = untrack(() => stopped.sample);
  const failure = failureOf(sample);

  /** It is remembered before the attempt, because a server that is trusted may go on to ask for a login. */
  const trust = async (refusal: Failure) => ({ trust: await mending.trust(sample.url, refusal) });
</script>

{#if failure}
  <MendDialog
    title={mendText.trust.title}
    action={mendText.trust.yes}
    {stopped}
    form={createForm({})}
    correctionOf={() => trust(failure)}
    isPassed={({ code }) => code !== failure.code}
    {onclose}
  >
    <Fingerprint {failure} />
  </MendDialog>
{/if}
