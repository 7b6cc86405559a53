<!-- Shows the pane while exactly one download is selected. -->
<script lang="ts">
  import { Signal } from '../../src-shared/signal/index.ts';
  import { getApp } from '../context.ts';
  import { onlyOne } from '../state/target.ts';
  import Pane from './Pane.svelte';

  /** The pane covers the bottom of the list, so it opens after a delay that lets a double click there complete. */
  const OPEN_DELAY_MS = 250;

  const { selection, detailsShown } = getApp();
  const { target } = selection;

  const open = Signal.combineLatest([target, detailsShown])
    .map(([{ ids, batches }, shown]) => shown && ids.size === 1 && batches.length === 0)
    .distinct()
    .switchMap((wanted) => (wanted ? Signal.once(true).delay(OPEN_DELAY_MS) : Signal.once(false)));
  const download = $derived(onlyOne($target));
</script>

{#if $open && download}<Pane {download} />{/if}
