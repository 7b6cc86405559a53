<!-- What the user needs in order to decide whether to trust a refused certificate or host key. -->
<script lang="ts">
  import { fingerprintIn, type Failure } from '../../src-shared/contract/failure.ts';
  import { mendText } from '../../src-shared/messages/window/actions.ts';
  import { getApp } from '../context.ts';
  import Problem from '../ui/Problem.svelte';

  const { host, failure }: { host: string; failure: Failure } = $props();
  const { shell } = getApp();
  const text = mendText.trust;
</script>

{#if failure.code === 'changed-host-key'}<Problem text={text.changed} />{/if}
<p>{text.advice(host)}</p>
<!-- The focus starts here and not on the button, so that a second Enter trusts nothing unread. -->
<code class="selectable" tabindex="-1" data-first>{fingerprintIn(failure)}</code>
{#if shell}<p class="muted">{text.remembered}</p>{/if}

<style>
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
