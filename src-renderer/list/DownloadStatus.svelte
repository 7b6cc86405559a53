<script lang="ts" module>
  import { Signal } from '../../src-shared/signal/index.ts';

  /** A clock that runs only while some row shows a countdown. */
  const seconds = Signal.interval(1000);
</script>

<script lang="ts">
  import type { Download } from '../../src-shared/contract/download.ts';
  import { rowStatusOf } from './status.ts';
  import Status from './Status.svelte';

  const { download }: { download: Download } = $props();

  const { status } = $derived(download);
  const countsDown = $derived(status.state === 'active' && status.activity.phase === 'retrying');
  let now = $state(0);

  $effect.pre(() => (countsDown ? seconds.startWith(0).subscribe(() => (now = Date.now())) : undefined));
</script>

<Status status={rowStatusOf(download, now)} />
