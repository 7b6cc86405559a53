<script lang="ts">
  import { untrack } from 'svelte';
  import { actionNames, mendText } from '../../src-shared/messages/window/actions.ts';
  import type { Stopped } from '../state/dialogs.ts';
  import Field from '../ui/Field.svelte';
  import { createForm } from '../ui/form.ts';
  import { parseLink } from '../ui/parse.ts';
  import MendDialog from './MendDialog.svelte';

  const { stopped, onclose }: { stopped: Stopped; onclose: () => void } = $props();

  const form = createForm({ url: parseLink }, { url: untrack(() => stopped.sample.url) });
  const { texts, problems } = form;
</script>

<MendDialog
  title={actionNames['replace-link']}
  {stopped}
  {form}
  correctionOf={({ url }) => ({ url })}
  {onclose}
>
  <Field {...mendText.replaceLink} data-first problem={$problems.url} bind:value={$texts.url} />
</MendDialog>
