<script lang="ts">
  import { messageOf } from '../../src-shared/message-of.ts';
  import Problem from '../ui/Problem.svelte';

  interface Props {
    label: string;
    hint?: string;
    on: boolean;
    onchange: (on: boolean) => Promise<unknown>;
  }

  const { label, hint, on, onchange }: Props = $props();
  const id = $props.id();

  /** Reading `on` depends on all the settings. This copy changes only when this one does. */
  const saved = $derived(on);
  /** Shows a change immediately, and reverts if the engine rejects it. */
  let checked = $derived(saved);
  let problem = $state<string>();

  async function change() {
    problem = await onchange(checked).then(() => undefined, messageOf);
    if (problem) checked = on;
  }
</script>

<div class="setting">
  <div>
    <label for={id}>{label}</label>
    {#if hint}<p id="{id}-hint" class="muted">{hint}</p>{/if}
    <Problem text={problem} />
  </div>
  <input
    {id}
    type="checkbox"
    role="switch"
    aria-describedby={hint && `${id}-hint`}
    bind:checked
    onchange={change}
  />
</div>

<style>
  .setting {
    display: flex;
    align-items: center;
    justify-content: space-between;
    gap: 20px;
  }

  p {
    font-size: var(--small);
  }

  input {
    flex: none;
    width: 36px;
    height: 20px;
    margin: 0;
    padding: 2px;
    border-radius: 10px;
    background: var(--faint);
    appearance: none;
    forced-color-adjust: none;

    &::before {
      content: '';
      display: block;
      width: 16px;
      height: 16px;
      border-radius: 50%;
      background: var(--on-fill);
      transition: translate 100ms;
    }

    &:checked {
      background: var(--accent-fill);
    }

    &:checked::before {
      translate: calc(var(--forward) * 16px);
    }
  }
</style>
