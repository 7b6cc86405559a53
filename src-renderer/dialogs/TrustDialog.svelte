<script lang="ts">
  import { untrack } from 'svelte';
  import { fingerprintIn } from '../../src-shared/contract/failure.ts';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { getApp } from '../context.ts';
  import { hostOf } from '../list/status.ts';
  import type { Stopped } from '../state/dialogs.ts';
  import { failureOf } from '../state/mending.ts';
  import { createForm } from '../ui/form.ts';
  import Fingerprint from './Fingerprint.svelte';
  import MendDialog from './MendDialog.svelte';

  const { stopped, onclose }: { stopped: Stopped; onclose: () => void } = $props();
  const { mending } = getApp();

  const sample = untrack(() => stopped.sample);
  const failure = failureOf(sample);
  const fingerprint = failure && fingerprintIn(failure);

  /** It is remembered before the attempt, because a server that is trusted may go on to ask for a login. */
  async function trust(accepted: string) {
    await mending.remember(sample.url, { trust: accepted });
    return { trust: [accepted] };
  }
</script>

{#if failure && fingerprint}
  <MendDialog
    title={mendText.trust.title}
    action={mendText.trust.yes}
    {stopped}
    form={createForm({})}
    correctionOf={() => trust(fingerprint)}
    isPassed={({ code }) => code !== failure.code}
    {onclose}
  >
    <Fingerprint host={hostOf(sample.url)} {failure} />
  </MendDialog>
{/if}
