<!-- What the server says about the one link that is about to be added. -->
<script lang="ts">
  import Link from '@lucide/svelte/icons/link';
  import { describeFailure } from '../../src-shared/messages/failures.ts';
  import { lookText as text } from '../../src-shared/messages/window/forms.ts';
  import FileName from '../ui/FileName.svelte';
  import { categoryIcons } from '../ui/icons.ts';
  import type { Look } from './look.ts';

  /** `name` is shown until the server has given one. */
  const { look, name, host }: { look: Look; name: string; host: string } = $props();

  const preview = $derived(look.state === 'seen' ? look.preview : undefined);
  const KindIcon = $derived(preview ? categoryIcons[preview.isPlaylist ? 'video' : preview.kind] : Link);
</script>

<div class="card" role="status">
  <span class="kind"><KindIcon size={18} /></span>
  <div>
    <strong><FileName name={preview?.name ?? name} /></strong>
    {#if preview?.isPlaylist}
      <p class="muted">{text.playlist}</p>
    {:else if preview}
      <p class="muted figures">{text.facts(preview)}</p>
      {#if preview.fits === false}<p class="warning">{text.doesNotFit(preview.free)}</p>{/if}
    {:else if look.state === 'failed'}
      <p class="warning selectable">{describeFailure(look.failure)}</p>
    {:else}
      <p class="muted clipped">{text.looking(host)}</p>
    {/if}
  </div>
</div>

<style>
  .card {
    display: grid;
    grid-template-columns: auto minmax(0, 1fr);
    align-items: center;
    gap: 11px;
    padding: 9px 11px;
    border-radius: var(--radius);
    background: var(--hover);
  }

  .kind {
    display: grid;
    place-items: center;
    width: 36px;
    height: 36px;
    border-radius: 9px;
    background: var(--accent-wash);
    color: var(--accent);
  }

  strong {
    font-weight: 500;
  }

  p {
    font-size: var(--small);
  }

  .warning {
    color: var(--warning);
  }
</style>
