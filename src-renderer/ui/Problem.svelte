<script lang="ts">
  import CircleAlert from '@lucide/svelte/icons/circle-alert';

  const { text, id }: { text: string | undefined; id?: string } = $props();
</script>

{#if text}
  <p {id} role="alert"><CircleAlert size={14} /><span class="selectable">{text}</span></p>
{/if}

<style>
  p {
    display: flex;
    gap: 6px;
    color: var(--bad);
    font-size: var(--small);

    :global(.lucide) {
      margin-top: 1.5px;
    }
  }
</style>
