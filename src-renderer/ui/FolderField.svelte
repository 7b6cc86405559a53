<script lang="ts">
  import type { ComponentProps } from 'svelte';
  import { fieldText } from '../../src-shared/messages/window/forms.ts';
  import { getApp } from '../context.ts';
  import Field from './Field.svelte';

  type Props = ComponentProps<typeof Field> & { onchoose?: () => void };

  let { value = $bindable(), onchoose, ...rest }: Props = $props();
  const { shell, toasts } = getApp();

  async function choose() {
    const folder = await shell?.call('chooseFolder', {}).catch(toasts.report);
    if (!folder) return;
    value = folder;
    onchoose?.();
  }
</script>

<Field dir="ltr" {...rest} bind:value>
  {#if shell}<button type="button" class="button" onclick={choose}>{fieldText.choose}</button>{/if}
</Field>
