<script lang="ts" module>
  /** The page is drawn anew in the chosen language, and the focus must come back here. */
  let wasJustChanged = false;
</script>

<script lang="ts">
  import { languageNames, languages, type LanguageSetting } from '../../src-shared/messages/languages.ts';
  import { settingLabels, settingsText } from '../../src-shared/messages/window/settings.ts';

  const { saved, onchange }: { saved: LanguageSetting; onchange: (language: LanguageSetting) => void } =
    $props();

  function choose(language: LanguageSetting) {
    wasJustChanged = true;
    onchange(language);
  }

  function restoreFocus(select: HTMLElement) {
    if (wasJustChanged) select.focus();
    wasJustChanged = false;
  }
</script>

<label>
  {settingLabels.language.label}
  <select class="input" bind:value={() => saved, choose} {@attach restoreFocus}>
    <option value="system">{settingsText.systemLanguage}</option>
    {#each languages as language (language)}<option value={language} lang={language}>
        {languageNames[language]}
      </option>{/each}
  </select>
</label>

<style>
  label {
    display: flex;
    align-items: center;
    justify-content: space-between;
    gap: 20px;
  }

  select {
    flex: none;
    width: auto;
  }
</style>
