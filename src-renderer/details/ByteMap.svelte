<script lang="ts">
  import type { ByteRange } from '../../src-shared/contract/download.ts';
  import { detailsText } from '../../src-shared/messages/window/details.ts';
  import { coverage } from './byte-map.ts';

  interface Props {
    size: number;
    written: ByteRange[];
    /** Where the connections are writing now. */
    heads: number[];
  }

  const { size, written, heads }: Props = $props();

  const CELL_PITCH = 6;
  const CELL_WIDTH = 4;
  const HEIGHT = 20;

  let width = $state(0);
  const count = $derived(Math.floor(width / CELL_PITCH));
  const cells = $derived(coverage(written, size, count));
  const live = $derived(new Set(heads.map((offset) => Math.floor((offset / size) * count))));
  const share = $derived(written.reduce((sum, { start, end }) => sum + end - start, 0) / size);

  /** One path for all cells of a colour: hundreds of elements would be slow to update ten times a second. */
  const path = (fill: (share: number, cell: number) => number) =>
    cells
      .map((share, cell) => {
        const height = Math.round(fill(share, cell) * HEIGHT);
        return height ? `M${cell * CELL_PITCH} ${HEIGHT}v-${height}h${CELL_WIDTH}v${height}z` : '';
      })
      .join('');
</script>

<div bind:clientWidth={width}>
  <svg role="img" aria-label={detailsText.byteMap(Math.min(1, share))} width="100%" height={HEIGHT}>
    <path class="missing" d={path(() => 1)} />
    <path class="live" d={path((_, cell) => Number(live.has(cell)))} />
    <path class:moving={heads.length > 0} d={path((share) => share)} />
  </svg>
</div>

<style>
  svg {
    display: block;
    scale: var(--forward) 1;
    fill: var(--faint);
  }

  .missing {
    fill: var(--pressed);
  }

  .moving,
  .live {
    fill: var(--progress);
  }

  .live {
    opacity: 0.35;
  }
</style>
