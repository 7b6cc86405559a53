<script lang="ts">
  import type { Snippet } from 'svelte';
  import FileName from '../ui/FileName.svelte';
  import type { Icon } from '../ui/icons.ts';

  interface Props {
    name: string;
    /** The line under the name, which a compact row leaves out. */
    beneath: string;
    icon?: Icon;
    /** The download's state, which colours the icon. */
    state?: string;
    isInBatch?: boolean;
    /** Takes the icon's place. */
    before?: Snippet;
    after?: Snippet;
  }

  const { name, beneath, icon: KindIcon, state, isInBatch = false, before, after }: Props = $props();
</script>

<div role="gridcell" class="name" class:isInBatch>
  {#if KindIcon}<span class={['kind', state]}><KindIcon /></span>{/if}
  {@render before?.()}
  <div>
    <FileName {name} />
    <p class="beneath clipped">{beneath}</p>
  </div>
  {@render after?.()}
</div>

<style>
  .name {
    display: flex;
    align-items: center;
    gap: 11px;
    font-weight: 500;

    div {
      flex: 1;
      min-width: 0;
    }
  }

  .isInBatch {
    padding-inline-start: var(--indent, 22px);
  }

  .kind {
    display: grid;
    flex: none;
    place-items: center;
    width: var(--badge-size, 32px);
    height: var(--badge-size, 32px);
    border-radius: 25%;
    background: var(--hover);
    color: var(--muted);

    &.active {
      background: color-mix(in srgb, var(--accent) 13%, transparent);
      color: var(--accent);
    }

    &.failed {
      background: color-mix(in srgb, var(--bad) 11%, transparent);
      color: var(--bad);
    }
  }

  .beneath {
    color: var(--muted);
    font-size: var(--small);
    font-weight: 400;
  }
</style>
