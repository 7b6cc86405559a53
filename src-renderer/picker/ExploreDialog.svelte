<!-- The picker for the files of a web page, a directory index or an FTP folder. -->
<script lang="ts">
  import type { Choices, OfferedFile } from '../../src-shared/contract/choices.ts';
  import { describeFailure } from '../../src-shared/messages/failures.ts';
  import { pickerText as text } from '../../src-shared/messages/window/forms.ts';
  import { getApp } from '../context.ts';
  import type { Picking } from '../state/dialogs.ts';
  import Problem from '../ui/Problem.svelte';
  import Picker from './Picker.svelte';
  import PickerDialog from './PickerDialog.svelte';

  const { picking, onclose }: { picking: Picking; onclose: () => void } = $props();
  const { engine } = getApp();

  /** A page's title can be any length, and becomes the name of a batch. */
  const MAX_NAME_CHARACTERS = 200;

  let choices = $state.raw<Choices>();
  let ticked = $state.raw<OfferedFile[]>([]);
  let recursive = $state(false);

  const chosen = $derived(choices?.files.length ? ticked : []);
</script>

<PickerDialog
  {picking}
  title={choices?.name || text.title}
  addLabel={text.add(chosen.length)}
  explore={(request) => engine.call('explore', { request, recursive })}
  bind:choices
  requestsFor={() => chosen.map(({ request }) => request)}
  batch={choices?.name.slice(0, MAX_NAME_CHARACTERS) || undefined}
  addLinkLabel={choices?.files.length === 0 && !choices.isFolder ? text.addLinkItself : undefined}
  {onclose}
>
  {#snippet children({ files, unlisted })}
    {#if files.length > 0}
      <Picker offers={files} onchange={(offers) => (ticked = offers)} />
    {:else}
      <p class="muted">{text.nothingOffered}</p>
    {/if}
    {#if unlisted[0]}
      <Problem
        text={text.unlisted(unlisted.length, unlisted[0].path, describeFailure(unlisted[0].failure))}
      />
    {/if}
  {/snippet}

  {#snippet options({ busy, reload })}
    {#if choices?.isFolder !== false}
      <label class="check">
        <input type="checkbox" disabled={busy} bind:checked={recursive} onchange={reload} />{text.subfolders}
      </label>
    {/if}
  {/snippet}
</PickerDialog>
