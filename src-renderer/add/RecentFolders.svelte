<script lang="ts">
  import Folder from '@lucide/svelte/icons/folder';
  import { addText } from '../../src-shared/messages/window/forms.ts';
  import { getApp } from '../context.ts';
  import { folderName } from '../list/status.ts';

  let { folder = $bindable(), onchoose }: { folder: string; onchoose: () => void } = $props();
  const { engine, feed } = getApp();
  const { settings } = feed;

  /** As many as fit on one line. */
  const MAX_SHOWN = 4;

  let recent = $state<string[]>([]);
  // Without the suggestions, a folder can still be typed.
  engine.call('recentFolders', {}).then(
    (folders) => (recent = folders),
    () => undefined,
  );
  const shown = $derived(recent.filter((path) => path !== $settings?.folder).slice(0, MAX_SHOWN));

  function toggle(path: string) {
    folder = folder === path ? '' : path;
    onchoose();
  }
</script>

{#if shown.length > 0}
  <div role="group" aria-label={addText.recentFolders}>
    <span class="muted" aria-hidden="true">{addText.recentFolders}</span>
    {#each shown as path (path)}
      <button
        type="button"
        class="button small"
        title={path}
        aria-pressed={folder === path}
        onclick={() => toggle(path)}
      >
        <Folder size={13} /><span class="clipped">{folderName(path)}</span>
      </button>
    {/each}
  </div>
{/if}

<style>
  div {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    gap: 6px;
    font-size: var(--small);
  }

  button {
    max-width: 150px;
    font-weight: 400;

    &[aria-pressed='true'] {
      border-color: var(--accent);
      font-weight: 600;
    }
  }
</style>
