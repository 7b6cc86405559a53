<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { HTMLInputAttributes } from 'svelte/elements';
  import { submitOnEnter } from '../keys.ts';
  import Problem from './Problem.svelte';

  interface Props extends Omit<HTMLInputAttributes, 'value'> {
    label: string;
    value: string;
    hint?: string | undefined;
    problem?: string | undefined;
    unit?: string | undefined;
    /** Where lines are `typed`, Enter starts a new one. Where they are only ever `pasted`, it submits the form. */
    multiline?: 'typed' | 'pasted' | undefined;
    /** Puts the label beside the field, and gives the field this width. */
    beside?: 'short' | 'long';
    /** Buttons that follow the field. */
    children?: Snippet;
  }

  let {
    label,
    value = $bindable(),
    hint,
    problem,
    unit: defaultUnit,
    multiline,
    beside,
    children,
    ...rest
  }: Props = $props();

  const id = $props.id();
  /** A value that is written with its own unit needs no other. */
  const unit = $derived(/\p{L}/u.test(value) ? undefined : defaultUnit);
  const shared = $derived({
    id,
    class: 'input',
    spellcheck: false,
    placeholder: rest.placeholder,
    'aria-invalid': problem ? true : undefined,
    'aria-describedby':
      [problem && `${id}-problem`, unit && `${id}-unit`, hint && `${id}-hint`].filter(Boolean).join(' ') ||
      undefined,
  });
</script>

<div class={['field', beside, { beside }]}>
  <div class="words">
    <label for={id}>{label}</label>
    {#if hint}<p id="{id}-hint" class="hint">{hint}</p>{/if}
  </div>
  <div class="control" class:unit>
    {#if multiline}
      <textarea {...shared} bind:value onkeydown={(event) => submitOnEnter(event, multiline === 'typed')}
      ></textarea>
    {:else}
      <input autocomplete="off" {...rest} {...shared} bind:value />
    {/if}
    {#if unit}<span id="{id}-unit" class="suffix">{unit}</span>{/if}
    {@render children?.()}
  </div>
  {#if problem}<div class="problem"><Problem id="{id}-problem" text={problem} /></div>{/if}
</div>

<style>
  .field {
    display: flex;
    flex-direction: column;
    gap: 4px;
    min-width: 0;
  }

  .field:not(.beside) {
    .words {
      display: contents;
    }

    label {
      font-size: var(--small);
      font-weight: 500;
    }

    .hint {
      order: 1;
    }
  }

  .hint {
    color: var(--muted);
    font-size: var(--small);
  }

  .control {
    position: relative;
    display: flex;
    gap: 6px;
  }

  .unit input {
    padding-inline-end: 44px;
  }

  .suffix {
    position: absolute;
    inset-inline-end: 9px;
    align-self: center;
    color: var(--muted);
    font-size: var(--small);
    pointer-events: none;
  }

  .beside {
    flex-flow: row wrap;
    align-items: center;
    gap: 6px 20px;

    .words {
      flex: 1 1 130px;
    }

    .problem {
      display: flex;
      flex-basis: 100%;
      justify-content: flex-end;
    }
  }

  .short .control {
    width: 112px;
  }

  .long .control {
    flex: 0 1 330px;
  }
</style>
