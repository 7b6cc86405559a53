<script lang="ts">
  import type { LogEntry } from '../../src-shared/contract/download.ts';
  import { describeLogEvent } from '../../src-shared/messages/window/details.ts';
  import { formatMoment, formatSecond } from '../../src-shared/messages/window/times.ts';

  const { log }: { log: LogEntry[] } = $props();
</script>

<ol>
  {#each log as entry, index (index)}
    <li class:failed={entry.what === 'failed'}>
      <time class="muted figures" title={formatMoment(entry.at)}>{formatSecond(entry.at)}</time>
      <span class="selectable">{describeLogEvent(entry)}</span>
    </li>
  {/each}
</ol>

<style>
  ol {
    display: grid;
    grid-template-columns: max-content minmax(0, 1fr);
    gap: 6px 16px;
  }

  li {
    display: grid;
    grid-column: 1 / -1;
    grid-template-columns: subgrid;
  }

  .failed {
    color: var(--bad);
  }
</style>
