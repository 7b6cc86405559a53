<!-- What the user needs in order to decide whether to trust a refused certificate or host key. -->
<script lang="ts">
  import { fingerprintIn, type Failure } from '../../src-shared/contract/failure.ts';
  import { describeFailure } from '../../src-shared/messages/failures.ts';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { getApp } from '../context.ts';

  const { failure }: { failure: Failure } = $props();
  const { shell } = getApp();
  const text = mendText.trust;

  const fingerprint = $derived(fingerprintIn(failure) ?? '');
  /** The detail names the host and what is wrong, and leads up to the fingerprint. */
  const reason = $derived(failure.detail.replace(fingerprint, ''));
</script>

<p>{describeFailure({ ...failure, detail: '' })}.</p>
<p class="muted selectable reason">{reason}</p>
<!-- The focus starts here and not on the button, so that a second Enter trusts nothing unread. -->
<code class="selectable" tabindex="-1" data-first>{fingerprint}</code>
<p>
  {text.advice}
  {#if shell}{text.remembered}{/if}
</p>

<style>
  .reason::first-letter {
    text-transform: uppercase;
  }

  code {
    padding: 9px 11px;
    border-radius: var(--radius);
    outline: none;
    background: var(--hover);
    font: var(--small) var(--mono);
    word-break: break-all;
    user-select: all;
  }
</style>
