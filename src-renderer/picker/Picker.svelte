<!-- Lets the user choose among what a link offers. It knows nothing of where the offers come from. -->
<script lang="ts" generics="T extends Offer">
  import { kinds, type Kind } from '../../src-shared/contract/download.ts';
  import { pickerText as text } from '../../src-shared/messages/window/forms.ts';
  import { frameText } from '../../src-shared/messages/window/frame.ts';
  import { historyText } from '../../src-shared/messages/window/history.ts';
  import { filterOffers, totalSize, type Offer } from './choosing.ts';
  import OfferList from './OfferList.svelte';

  /** `onchange` gets the offers that are both ticked and shown, so that nothing is chosen unseen. */
  const { offers, onchange }: { offers: T[]; onchange: (chosen: T[]) => void } = $props();

  let typed = $state('');
  let kind = $state<Kind | null>(null);
  let unticked = $state.raw<ReadonlySet<Offer>>(new Set());

  const kindsOffered = $derived(kinds.filter((each) => offers.some((offer) => offer.kind === each)));
  const shown = $derived(filterOffers(offers, { text: typed, kind }));
  const chosen = $derived(shown.filter((offer) => !unticked.has(offer)));
  const allTicked = $derived(shown.length > 0 && chosen.length === shown.length);

  function tick(some: Offer[], on: boolean) {
    const changed = new Set(some);
    unticked = new Set(on ? [...unticked].filter((offer) => !changed.has(offer)) : [...unticked, ...some]);
  }

  $effect(() => onchange(chosen));
</script>

<div class="filters">
  <input
    class="input"
    aria-label={text.filter}
    placeholder={text.filter}
    spellcheck="false"
    autocomplete="off"
    bind:value={typed}
    {@attach (field) => field.focus()}
  />
  <select class="input" aria-label={historyText.kind} bind:value={kind}>
    <option value={null}>{historyText.anyKind}</option>
    {#each kindsOffered as each (each)}<option value={each}>{frameText.kinds[each]}</option>{/each}
  </select>
</div>
<div class="frame">
  <div class="head">
    <label class="check">
      <input
        type="checkbox"
        checked={allTicked}
        indeterminate={chosen.length > 0 && !allTicked}
        onchange={() => tick(shown, !allTicked)}
      />{text.all}
    </label>
    <span class="muted figures" role="status">
      {text.chosen(chosen.length, offers.length, totalSize(chosen))}
    </span>
  </div>
  {#if shown.length > 0}
    {#key shown}<OfferList offers={shown} {unticked} ontick={tick} />{/key}
  {:else}
    <p class="muted">{text.noMatch}</p>
  {/if}
</div>

<style>
  .filters {
    display: grid;
    grid-template-columns: minmax(0, 1fr) auto;
    gap: 8px;
  }

  .frame {
    display: grid;
    grid-template: auto clamp(120px, 100dvh - 380px, 300px) / minmax(0, 1fr);
    overflow: hidden;
    border: 1px solid var(--line);
    border-radius: var(--radius);
  }

  .head {
    display: flex;
    align-items: center;
    justify-content: space-between;
    padding: 3px 10px;
    border-bottom: 1px solid var(--line);
    background: var(--hover);
    font-size: var(--small);
  }

  p {
    place-self: center;
  }
</style>
