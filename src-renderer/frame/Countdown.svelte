<!-- The last chance to stop Winch from quitting, or the computer from sleeping or shutting down. -->
<script lang="ts">
  import type { QueueEndAction } from '../../src-shared/contract/shell.ts';
  import { queueEndText as text } from '../../src-shared/messages/window/frame.ts';
  import { Signal } from '../../src-shared/signal/index.ts';
  import Modal from '../ui/Modal.svelte';

  interface Props {
    action: Exclude<QueueEndAction, 'nothing'>;
    at: number;
    onstop: () => void;
  }

  const { action, at, onstop }: Props = $props();
  const now = Signal.interval(1000)
    .startWith(0)
    .map(() => Date.now());
</script>

<Modal title={text.ended} onsubmit={onstop} onclose={onstop}>
  <p class="figures" role="timer">{text.countdowns(action, (at - $now) / 1000)}</p>

  {#snippet footer()}
    <button class="button primary" data-first>{text.stop}</button>
  {/snippet}
</Modal>
