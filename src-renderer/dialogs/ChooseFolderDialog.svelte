<!-- For a page in a browser, which cannot show a folder picker for the machine where Winch runs. -->
<script lang="ts">
  import { actionNames, mendText } from '../../src-shared/messages/window/actions.ts';
  import { fieldText } from '../../src-shared/messages/window/forms.ts';
  import type { Stopped } from '../state/dialogs.ts';
  import Field from '../ui/Field.svelte';
  import { createForm } from '../ui/form.ts';
  import { requiredText } from '../ui/parse.ts';
  import MendDialog from './MendDialog.svelte';

  const { stopped, onclose }: { stopped: Stopped; onclose: () => void } = $props();

  const form = createForm({ folder: requiredText });
  const { texts, problems } = form;
</script>

<MendDialog
  title={actionNames['choose-folder']}
  {stopped}
  {form}
  correctionOf={({ folder }) => ({ folder })}
  {onclose}
>
  <Field
    label={fieldText.folder}
    hint={mendText.chooseFolder.hint}
    placeholder={stopped.sample.folder}
    data-first
    problem={$problems.folder}
    bind:value={$texts.folder}
  />
</MendDialog>
