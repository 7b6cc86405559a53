<script lang="ts">
  import type { Snippet } from 'svelte';

  const { title, children }: { title: string; children: Snippet } = $props();
  const id = $props.id();
</script>

<section aria-labelledby={id}>
  <h3 {id}>{title}</h3>
  <div>{@render children()}</div>
</section>

<style>
  h3 {
    margin: 22px 2px 8px;
    font-size: 13px;
    font-weight: 600;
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
