<script lang="ts">
  import type { Details } from '../../src-shared/contract/download.ts';
  import { describeFailure } from '../../src-shared/messages/failures.ts';
  import { formatSize, formatSpeed } from '../../src-shared/messages/format.ts';
  import { detailsText as text } from '../../src-shared/messages/window/details.ts';

  const { details, size }: { details: Details; size: number | null } = $props();
  const { sources, connections } = $derived(details);
</script>

<div class="figures">
  {#if sources.length > 0}
    <h3>{text.sources(sources.length)}</h3>
    <ul>
      {#each sources as { url, received, dropped }, index (index)}
        <li>
          <span class="clipped wide" dir="ltr" title={url}>{url}</span>
          {#if dropped}<span class="dropped">{text.dropped(describeFailure(dropped))}</span>{/if}
          <span class="figure">{formatSize(received)}</span>
        </li>
      {/each}
    </ul>
  {/if}
  <h3>{connections.length > 0 ? text.connections(connections.length) : text.noConnections}</h3>
  <ul>
    {#each connections as { id, host, range, speed } (id)}
      <li>
        <span class="clipped wide" dir="ltr">{host}</span>
        {#if size && !details.torrent}
          <span class="figure muted">{text.toFetch(range.end - range.start)}</span>
        {/if}
        <span class="figure">{formatSpeed(speed)}</span>
      </li>
    {/each}
  </ul>
</div>

<style>
  h3 {
    margin-bottom: 2px;
    color: var(--muted);
    font: inherit;

    ul + & {
      margin-top: 8px;
    }
  }

  ul {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(min(270px, 100%), 1fr));
    column-gap: 28px;
  }

  li {
    display: flex;
    align-items: center;
    gap: 10px;
    min-height: 22px;
  }

  .wide {
    flex: 1 1 80px;
  }

  .figure {
    flex: none;
    min-width: 64px;
    text-align: end;

    &.muted {
      min-width: 80px;
    }
  }

  li:has(.dropped) {
    grid-column: 1 / -1;
  }

  .dropped {
    color: var(--warning);
  }
</style>
