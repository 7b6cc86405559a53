<!-- The picker for the quality and the languages of an HLS or DASH playlist. -->
<script lang="ts">
  import type { FilmChoices } from '../../src-shared/contract/choices.ts';
  import type { DownloadRequest } from '../../src-shared/contract/request.ts';
  import { addText, filmText as text, pickerText } from '../../src-shared/messages/window/forms.ts';
  import { getApp } from '../context.ts';
  import type { Picking } from '../state/dialogs.ts';
  import PickerDialog from './PickerDialog.svelte';

  const { picking, onclose }: { picking: Picking; onclose: () => void } = $props();
  const { engine } = getApp();
  const group = $props.id();

  let choices = $state.raw<FilmChoices>();
  let qualityIndex = $state(0);
  let preferredAudio = $state('');
  let preferredSubtitles = $state('');

  // A preference is kept while a quality that lacks its language is selected, but it is not asked for.
  const selected = $derived(choices?.qualities[qualityIndex]);
  const audio = $derived(selected?.audio.find((tag) => tag === preferredAudio));
  const subtitles = $derived(selected?.subtitles.find((tag) => tag === preferredSubtitles));

  function requestsFor(request: DownloadRequest): DownloadRequest[] {
    if (!selected) return [];
    return [{ ...request, protocol: { name: 'video', quality: selected.quality, audio, subtitles } }];
  }
</script>

<PickerDialog
  {picking}
  title={text.title}
  addLabel={choices?.seconds === null ? text.record : addText.add}
  explore={(request) => engine.call('exploreFilm', { request })}
  bind:choices
  {requestsFor}
  addLinkLabel={pickerText.addLinkItself}
  {onclose}
>
  {#snippet children({ seconds, qualities })}
    <p class="muted">{seconds === null ? text.live : text.length(seconds)}</p>
    <div role="radiogroup" aria-label={text.quality} {@attach (list) => list.querySelector('input')?.focus()}>
      {#each qualities as offer, index (offer.quality)}
        <label class="check">
          <input type="radio" name={group} value={index} bind:group={qualityIndex} />
          {text.nameOf(offer, qualities.length)}
          <span class="muted figures">{text.sizeOf(offer)}</span>
        </label>
      {/each}
    </div>
    {#if selected && selected.audio.length > 1}
      <label class="language">
        {text.audio}
        <select
          class="input"
          bind:value={() => audio ?? selected.defaultAudio, (tag) => (preferredAudio = tag ?? '')}
        >
          {#each selected.audio as tag (tag)}<option value={tag}>{text.language(tag)}</option>{/each}
        </select>
      </label>
    {/if}
    {#if selected?.subtitles.length}
      <label class="language">
        {text.subtitles}
        <select class="input" bind:value={() => subtitles ?? '', (tag) => (preferredSubtitles = tag)}>
          <option value="">{text.noSubtitles}</option>
          {#each selected.subtitles as tag (tag)}<option value={tag}>{text.language(tag)}</option>{/each}
        </select>
      </label>
    {/if}
  {/snippet}
</PickerDialog>

<style>
  [role='radiogroup'] {
    display: grid;
    padding: 4px 10px;
    border: 1px solid var(--line);
    border-radius: var(--radius);

    span {
      margin-inline-start: auto;
    }
  }

  .language {
    display: grid;
    grid-template-columns: 1fr minmax(0, 2fr);
    align-items: center;
    gap: 8px;
  }
</style>
