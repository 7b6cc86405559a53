<script lang="ts">
  import { validate } from '../../src-shared/contract/dispatch.ts';
  import { settingsChangeSchema, type Settings } from '../../src-shared/contract/settings.ts';
  import { settingLabels } from '../../src-shared/messages/window/settings.ts';
  import { getApp } from '../context.ts';
  import { messageOf } from '../../src-shared/message-of.ts';
  import Field from '../ui/Field.svelte';
  import FolderField from '../ui/FolderField.svelte';
  import { fieldKinds, type FieldKind, type TypedSetting } from './field-kinds.ts';

  const { key, settings }: { key: TypedSetting; settings: Settings } = $props();
  const { engine } = getApp();

  const { width, show, parse, unit, placeholder, folder }: FieldKind = $derived(fieldKinds[key]);
  const Input = $derived(folder ? FolderField : Field);
  const saved = $derived(show(settings[key]));
  /** Typed text is kept until this setting itself changes, even if other settings do. */
  let text = $derived(saved);
  let problem = $state<string>();

  async function save() {
    const typed = text;
    try {
      // Validated here too, because JSON would turn NaN into null.
      const now = await engine.call('setSettings', validate(settingsChangeSchema, { [key]: parse(typed) }));
      if (text === typed) text = show(now[key]);
      problem = undefined;
    } catch (error) {
      problem = messageOf(error);
    }
  }
</script>

<Input
  {...settingLabels[key]}
  beside={width}
  unit={unit?.()}
  placeholder={placeholder?.()}
  {problem}
  bind:value={text}
  onchange={save}
  {...folder && { onchoose: save }}
/>
