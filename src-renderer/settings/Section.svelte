<script lang="ts">
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import type { Snippet } from 'svelte';

  interface Props {
    title: string;
    /** Makes it a section that few people need: it starts folded, and this says what is inside. */
    folded?: string;
    children: Snippet;
  }

  const { title, folded, children }: Props = $props();
  const id = $props.id();
</script>

<section aria-labelledby={id}>
  {#if folded}
    <details>
      <summary>
        <ChevronRight size={14} /><span {id} class="title">{title}</span>
        <span class="muted clipped contents">{folded}</span>
      </summary>
      <div>{@render children()}</div>
    </details>
  {:else}
    <h3 {id} class="title">{title}</h3>
    <div>{@render children()}</div>
  {/if}
</section>

<style>
  .title {
    flex: none;
    font-size: 13px;
    font-weight: 600;
  }

  h3 {
    margin: 22px 2px 8px;
  }

  summary {
    display: flex;
    align-items: center;
    gap: 6px;
    height: 32px;
    margin: 14px 0 2px;
    padding: 0 2px;
    border-radius: var(--radius);
  }

  [open] summary :global(.lucide) {
    rotate: calc(var(--forward) * 90deg);
  }

  .contents {
    margin-inline-start: auto;
    padding-inline-start: 16px;
    font-size: var(--small);
  }

  div {
    padding: 0 16px;
    border: 1px solid var(--line);
    border-radius: 10px;
    background: light-dark(#fafbfc, #1e2126);

    > :global(*) {
      min-height: 50px;
      padding: 10px 0;
    }

    > :global(* + *) {
      border-top: 1px solid var(--line);
    }
  }
</style>
