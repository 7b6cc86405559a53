<script lang="ts">
  import { detailsText as text } from '../../src-shared/messages/window/details.ts';

  const { speeds }: { speeds: number[] } = $props();

  /** The graph spans at least this long, so that a new download's few samples are not stretched across it. */
  const MIN_SECONDS = 20;
  const HEADROOM = 1.2;

  const peak = $derived(Math.max(1, ...speeds));
  const span = $derived(Math.max(MIN_SECONDS, speeds.length - 1));
  const start = $derived(span - (speeds.length - 1));
  const line = $derived(
    speeds.map((speed, second) => `${start + second},${HEADROOM - speed / peak}`).join(' '),
  );
</script>

<figure>
  <figcaption class="figures"><span>{text.speed}</span>{text.peak(peak)}</figcaption>
  <svg
    role="img"
    aria-label={text.speedGraph(peak)}
    viewBox="0 0 {span} {HEADROOM}"
    preserveAspectRatio="none"
  >
    <polygon points="{start},{HEADROOM} {line} {span},{HEADROOM}" />
    <polyline points={line} />
  </svg>
</figure>

<style>
  figure {
    display: flex;
    flex-direction: column;
    overflow: hidden;
    border: 1px solid var(--line);
    border-radius: var(--radius);
    background: var(--canvas);
  }

  figcaption {
    display: flex;
    justify-content: space-between;
    padding: 6px 9px 0;
    color: var(--muted);
  }

  svg {
    flex: 1;
    width: 100%;
    min-height: 0;
  }

  polygon {
    fill: var(--progress);
    opacity: 0.14;
  }

  polyline {
    fill: none;
    stroke: var(--progress);
    stroke-width: 1.5;
    stroke-linejoin: round;
    vector-effect: non-scaling-stroke;
  }
</style>
