<!-- The icon button at the end of a row. The list has keys for the same actions, so it is not a tab stop. -->
<script lang="ts">
  import { actionNames } from '../../src-shared/messages/window/actions.ts';
  import { getApp } from '../context.ts';
  import type { Action } from '../state/available-actions.ts';
  import type { Target } from '../state/target.ts';
  import { actionIcons } from '../ui/icons.ts';

  const { action, target }: { action: Action; target: Target } = $props();
  const { actions } = getApp();
  const Icon = $derived(actionIcons[action]);
</script>

<div role="gridcell" class="act" class:shy={action === 'show-in-folder' || action === 'save'}>
  <button
    class="button quiet square"
    tabindex="-1"
    aria-label={actionNames[action]}
    title={actionNames[action]}
    onclick={() => actions.run(action, target)}
  >
    <Icon />
  </button>
</div>

<style>
  .button {
    color: var(--muted);
  }

  .shy {
    opacity: var(--row-attended, 0);
  }
</style>
