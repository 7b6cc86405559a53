<!-- Previews the parsed links, and lists the lines that could not be parsed. -->
<script lang="ts">
  import Link from '@lucide/svelte/icons/link';
  import TriangleAlert from '@lucide/svelte/icons/triangle-alert';
  import type { DownloadRequest } from '../../src-shared/contract/request.ts';
  import { formatSize } from '../../src-shared/messages/format.ts';
  import { describeListFormat } from '../../src-shared/messages/list-formats.ts';
  import { addText as text, fieldText } from '../../src-shared/messages/window/forms.ts';
  import { algorithmNames } from '../../src-shared/messages/window/list.ts';
  import { hostOf } from '../list/status.ts';
  import FileName from '../ui/FileName.svelte';
  import type { ParsedDraft } from './draft.ts';
  import type { Look } from './look.ts';
  import LookCard from './LookCard.svelte';
  import { likelyName } from './options.ts';

  const { parsed, look, onshow }: { parsed: ParsedDraft; look: Look; onshow: (id: string) => void } =
    $props();

  /** Enough to check that a list was parsed correctly. */
  const MAX_SHOWN = 50;

  const { requests, problems, format } = $derived(parsed);
  const known = $derived(new Map(parsed.known.map((entry) => [entry.url, entry])));

  const particulars = ({ url, size, checksum, mirrors, headers, cookies, login }: DownloadRequest) =>
    [
      hostOf(url),
      size && formatSize(size),
      checksum && algorithmNames[checksum.algorithm],
      mirrors?.length && text.mirrors(mirrors.length),
      headers?.length && text.headers(headers.length),
      cookies?.length && text.cookies(cookies.length),
      login && text.login,
    ]
      .filter(Boolean)
      .join(' · ');
</script>

{#snippet rest(total: number)}
  {#if total > MAX_SHOWN}<li class="muted">{text.andMore(total - MAX_SHOWN)}</li>{/if}
{/snippet}

<!-- svelte-ignore a11y_no_noninteractive_tabindex (a list that scrolls must take the focus) -->
{#if requests[0] && look.state !== 'none'}
  <LookCard {look} name={likelyName(requests[0])} host={hostOf(requests[0].url)} />
  {#if format && format !== 'list'}<p class="source muted">
      {describeListFormat(format)} · {particulars(requests[0])}
    </p>{/if}
{:else if requests.length > 0}
  <section>
    {#if requests.length > 1 || (format && format !== 'list')}
      <h3>
        <span>{text.found(requests.length)}</span>{#if format}<span class="format muted">
            {describeListFormat(format)}
          </span>{/if}
      </h3>
    {/if}
    <ul aria-label={text.understood} tabindex={requests.length > 1 ? 0 : undefined}>
      {#each requests.slice(0, MAX_SHOWN) as request (request)}
        {@const earlier = known.get(request.url)}
        <li>
          <Link size={14} />
          <FileName name={likelyName(request)} />
          {#if earlier}
            <span class="note warning clipped">{text.known[earlier.state]}</span>
            <button type="button" class="button small" onclick={() => onshow(earlier.id)}>{text.show}</button>
          {:else}
            <span class="note muted clipped">{particulars(request)}</span>
          {/if}
        </li>
      {/each}
      {@render rest(requests.length)}
    </ul>
  </section>
{/if}

<!-- svelte-ignore a11y_no_noninteractive_tabindex (a list that scrolls must take the focus) -->
{#if problems.length > 0}
  <section class="problems">
    <h3 class="warning"><TriangleAlert size={14} />{text.notUnderstood(problems.length)}</h3>
    <ul aria-label={text.notUnderstood(problems.length)} tabindex="0">
      {#each problems.slice(0, MAX_SHOWN) as problem (problem)}
        <li>
          <span>{fieldText.onLine(problem.line, problem.reason)}</span>
          <span class="muted clipped" dir="ltr">
            {[problem.source, problem.text].filter(Boolean).join(': ')}
          </span>
        </li>
      {/each}
      {@render rest(problems.length)}
    </ul>
  </section>
{/if}

<style>
  section {
    padding: 5px 0;
    border-radius: var(--radius);
    background: var(--hover);
  }

  h3 {
    display: flex;
    align-items: center;
    gap: 8px;
    padding: 3px 11px;
    font-size: var(--small);
    font-weight: 600;
  }

  .source {
    font-size: var(--small);
  }

  .format {
    margin-inline-start: auto;
    font-weight: 400;
  }

  ul {
    max-height: 126px;
    overflow-y: auto;
  }

  li {
    display: flex;
    align-items: center;
    gap: 8px;
    min-height: 28px;
    padding: 0 11px;

    :global(.lucide) {
      color: var(--muted);
    }
  }

  .note {
    max-width: 55%;
    font-size: var(--small);
  }

  .warning {
    color: var(--warning);
  }

  .problems {
    background: var(--warning-wash);
    font-size: var(--small);

    ul {
      max-height: 84px;
    }

    li {
      min-height: 24px;
      padding-inline-start: 33px;
    }

    .clipped {
      flex: 1 0 20%;
      text-align: end;
    }
  }
</style>
