<!-- Narrows the history by date, site and kind. -->
<script lang="ts">
  import { kinds } from '../../src-shared/contract/download.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { clearText, historyText as text } from '../../src-shared/messages/window/history.ts';
  import { getApp } from '../context.ts';
  import { periods } from '../state/periods.ts';
  import { isNarrowed } from '../state/view.ts';

  const { engine, view, rows, dialogs, toasts } = getApp();
  const { choice, narrow } = view;
  const { page } = rows;
  const { narrowing } = $derived($choice);

  let sites = $state<string[]>([]);
  /** Asked for only when it may be looked at, since it takes a pass over the whole history. */
  function loadSites() {
    engine.call('sites', {}).then((all) => (sites = all.map(({ site }) => site)), toasts.report);
  }
  loadSites();
</script>

<div class="filters" role="group" aria-label={text.filters}>
  <select
    class="input small"
    aria-label={text.date}
    bind:value={() => narrowing.period, (period) => narrow({ period })}
  >
    {#each periods as period (period)}<option value={period}>{text.periods[period]}</option>{/each}
  </select>
  {#if narrowing.period === 'between'}
    <input
      class="input small"
      type="date"
      aria-label={text.from}
      bind:value={() => narrowing.from, (from) => narrow({ from })}
    />
    <input
      class="input small"
      type="date"
      aria-label={text.to}
      bind:value={() => narrowing.to, (to) => narrow({ to })}
    />
  {/if}
  <select
    class="input small"
    aria-label={text.site}
    onfocus={loadSites}
    bind:value={() => narrowing.site, (site) => narrow({ site })}
  >
    <option value={null}>{text.anySite}</option>
    {#each sites as site (site)}<option value={site}>{site}</option>{/each}
  </select>
  <select
    class="input small"
    aria-label={text.kind}
    bind:value={() => narrowing.kind, (kind) => narrow({ kind })}
  >
    <option value={null}>{text.anyKind}</option>
    {#each kinds as kind (kind)}<option value={kind}>{frameText.kinds[kind]}</option>{/each}
  </select>
  <span class="muted figures" role="status">
    {#if $page && (isNarrowed(narrowing) || $choice.search)}{text.matching($page.matching)}{/if}
  </span>
  <button class="button quiet small muted" onclick={() => dialogs.open({ what: 'clear-history' })}>
    {clearText.open}
  </button>
</div>

<style>
  .filters {
    display: flex;
    flex: none;
    flex-wrap: wrap;
    align-items: center;
    gap: 6px;
    padding-block: 0 8px;
    padding-inline: 18px 10px;
    font-size: var(--small);
  }

  .input {
    width: auto;
    max-width: 150px;
  }

  span {
    flex: 1;
    padding-inline-start: 4px;
    white-space: nowrap;
  }

  button {
    color: var(--muted);
  }
</style>
