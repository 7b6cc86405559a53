<script lang="ts">
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import { flushSync } from 'svelte';
  import { addText, fieldText as text } from '../../src-shared/messages/window/forms.ts';
  import { getApp } from '../context.ts';
  import Field from '../ui/Field.svelte';
  import FolderField from '../ui/FolderField.svelte';
  import type { Form } from '../ui/form.ts';
  import TransferFields from '../ui/TransferFields.svelte';
  import type { OptionParsers } from './options.ts';
  import RecentFolders from './RecentFolders.svelte';

  interface Props {
    form: Form<OptionParsers>;
    single: boolean;
    open: boolean;
    /** Called when the user has finished editing a field. */
    onchange: () => void;
  }

  let { form, single, open = $bindable(), onchange }: Props = $props();

  const multiline = { name: undefined, checksum: 'pasted', mirrors: 'typed', headers: 'typed' } as const;

  const { settings } = getApp().feed;
  const { texts, problems } = $derived(form);

  /** The browser reports an incomplete date only if its field is visible. */
  const unfold = () => flushSync(() => (open = true));
</script>

{#snippet field(name: keyof typeof text.placeholders)}
  <Field
    label={text[name]}
    multiline={multiline[name]}
    placeholder={text.placeholders[name]}
    problem={$problems[name]}
    bind:value={$texts[name]}
  />
{/snippet}

<RecentFolders bind:folder={$texts.folder} onchoose={onchange} />
<details bind:open {onchange} oninvalidcapture={unfold}>
  <summary>
    <ChevronRight size={14} />{addText.options}
    {#if !open}<span class="muted clipped">
        {addText.savesTo($texts.folder || $settings?.folder || '')}
      </span>{/if}
  </summary>
  <div class="fields">
    <div class="pair">
      <FolderField
        label={text.folder}
        placeholder={$settings?.folder}
        problem={$problems.folder}
        onchoose={onchange}
        bind:value={$texts.folder}
      />
      {#if single}
        {@render field('name')}
      {/if}
    </div>
    {#if single || $texts.checksum}
      {@render field('checksum')}
    {/if}
    <div class="pair">
      {#if single || $problems.mirrors}
        {@render field('mirrors')}
      {/if}
      {@render field('headers')}
    </div>
    <div class="pair">
      <Field label={text.user} bind:value={$texts.user} />
      <Field label={text.password} type="password" bind:value={$texts.password} />
    </div>
    <TransferFields
      problems={$problems}
      bind:limit={$texts.limit}
      bind:connections={$texts.connections}
      bind:startAt={$texts.startAt}
    />
  </div>
</details>

<style>
  summary {
    display: flex;
    align-items: center;
    gap: 4px;
    height: 26px;
    border-radius: 4px;
    font-weight: 500;

    span {
      margin-inline-start: auto;
      padding-inline-start: 16px;
      font-size: var(--small);
      font-weight: 400;
    }
  }

  [open] summary :global(.lucide) {
    rotate: calc(var(--forward) * 90deg);
  }

  .fields {
    display: grid;
    grid-template-columns: minmax(0, 1fr);
    gap: 10px;
    padding-top: 8px;
  }

  .pair {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(200px, 100%), 1fr));
    gap: 10px;
  }
</style>
