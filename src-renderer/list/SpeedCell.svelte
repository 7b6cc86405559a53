<script lang="ts">
  import { formatSpeed } from '../../src-shared/messages/format.ts';
  import { statusText } from '../../src-shared/messages/window/list.ts';
  import { roundEstimate } from './status.ts';

  const { speed, secondsLeft }: { speed: number; secondsLeft: number | null } = $props();
</script>

<div role="gridcell" class="speed figures">
  <p>{formatSpeed(speed)}</p>
  {#if secondsLeft !== null}<p class="muted">{statusText.left(roundEstimate(secondsLeft))}</p>{/if}
</div>
