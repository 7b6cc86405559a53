<!-- The fields for a download's speed limit, connections and start time. -->
<script lang="ts">
  import { fieldText as text } from '../../src-shared/messages/window/forms.ts';
  import Field from './Field.svelte';

  interface Props {
    limit: string;
    connections: string;
    startAt: string;
    problems: { limit?: string; connections?: string; startAt?: string };
  }

  let { limit = $bindable(), connections = $bindable(), startAt = $bindable(), problems }: Props = $props();
</script>

<div>
  <Field
    label={text.limit}
    unit={text.rateUnit}
    placeholder={text.none}
    problem={problems.limit}
    bind:value={limit}
  />
  <Field
    label={text.connections}
    inputmode="numeric"
    placeholder={text.automatic}
    problem={problems.connections}
    bind:value={connections}
  />
  <Field label={text.startAt} type="datetime-local" problem={problems.startAt} bind:value={startAt} />
</div>

<style>
  div {
    display: flex;
    flex-wrap: wrap;
    gap: 10px;

    > :global(*) {
      flex: 1 1 105px;
    }

    > :global(:last-child) {
      flex: 2 1 220px;
    }
  }
</style>
