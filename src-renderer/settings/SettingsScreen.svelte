<script lang="ts">
  import type { Settings } from '../../src-shared/contract/settings.ts';
  import {
    settingLabels as labels,
    settingsText as text,
  } from '../../src-shared/messages/window/settings.ts';
  import { getApp } from '../context.ts';
  import type { TypedSetting as TypedKey } from './field-kinds.ts';
  import { alwaysRunning } from './hours.ts';
  import Hosts from './Hosts.svelte';
  import HoursGrid from './HoursGrid.svelte';
  import LanguageSetting from './LanguageSetting.svelte';
  import RemoteAccess from './RemoteAccess.svelte';
  import Section from './Section.svelte';
  import Switch from './Switch.svelte';
  import TypedSetting from './TypedSetting.svelte';

  type SwitchKey = { [Key in keyof Settings]: Settings[Key] extends boolean ? Key : never }[keyof Settings];

  const { settings }: { settings: Settings } = $props();
  const { engine, shell, toasts } = getApp();

  const themes = ['system', 'light', 'dark'] as const;
  const set = (change: Partial<Settings>) => engine.call('setSettings', change);

  /** Turning the schedule off and on again brings back what was painted. */
  let lastHours = alwaysRunning;

  function useSchedule(on: boolean) {
    lastHours = settings.hours ?? lastHours;
    return set({ hours: on ? lastHours : null });
  }

  function becomeTorrentHandler() {
    shell
      ?.call('becomeTorrentHandler', {})
      .then(() => toasts.show({ text: text.torrentHandler.done }), toasts.report);
  }
</script>

{#snippet typed(keys: TypedKey[])}
  {#each keys as key (key)}<TypedSetting {key} {settings} />{/each}
{/snippet}

{#snippet switches(keys: SwitchKey[])}
  {#each keys as key (key)}
    <Switch {...labels[key]} on={settings[key]} onchange={(on) => set({ [key]: on })} />
  {/each}
{/snippet}

<div class="head">
  <h2 tabindex="-1" {@attach (heading) => heading.focus()}>{text.title}</h2>
  <p class="muted">{text.applyAtOnce}</p>
</div>
<div class="scroller">
  <div class="sections">
    <Section title={text.sections.general}>
      <LanguageSetting
        saved={settings.language}
        onchange={(language) => set({ language }).catch(toasts.report)}
      />
      <div class="row">
        <span id="theme">{labels.theme.label}</span>
        <div class="segments" role="radiogroup" aria-labelledby="theme">
          {#each themes as theme (theme)}
            <label>
              {text.themes[theme]}
              <input
                type="radio"
                name="theme"
                checked={settings.theme === theme}
                onchange={() => set({ theme }).catch(toasts.report)}
              />
            </label>
          {/each}
        </div>
      </div>
      {@render switches(['compactRows', 'previewLinks'])}
      {#if shell}{@render switches([
          'startAtLogin',
          'notifications',
          'offerCopiedLinks',
          'checkForUpdates',
        ])}{/if}
    </Section>

    {#if shell}
      <Section title={text.sections.folders}>
        {@render typed(['folder'])}
        {@render switches(['sortByKind'])}
        {#if settings.sortByKind}
          {@render typed([
            'videoFolder',
            'audioFolder',
            'documentFolder',
            'archiveFolder',
            'imageFolder',
            'programFolder',
          ])}
        {/if}
      </Section>
    {/if}

    <Section title={text.sections.queue}>
      {@render typed(['downloadsAtOnce'])}
      {@render switches(['automaticAtOnce'])}
      {@render typed(['connections', 'limit'])}
    </Section>

    <Section title={text.sections.schedule}>
      <Switch {...labels.hours} on={settings.hours !== null} onchange={useSchedule} />
      {#if settings.hours !== null}
        <HoursGrid saved={settings.hours} onchange={(hours) => set({ hours }).catch(toasts.report)} />
        {@render typed(['lowerLimit'])}
      {/if}
    </Section>

    <Section title={text.sections.files} folded={text.contents.files}>
      {@render switches(['findChecksums', 'remoteTime', 'skipExisting'])}
      {#if shell}{@render typed(['onDownloadComplete'])}{/if}
    </Section>

    <Section title={text.sections.network} folded={text.contents.network}>
      {@render typed(['retries', 'connectSeconds', 'silenceSeconds'])}
      {#if shell}{@render typed(['proxy', 'userAgent'])}{/if}
    </Section>

    <Section title={text.sections.torrents} folded={text.contents.torrents}>
      {@render typed(['seedRatio', 'seedMinutes', 'uploadLimit'])}
      {#if shell}
        {@render switches(['portMapping'])}
        <div class="row">
          <span>{text.torrentHandler.label}</span>
          <button class="button" onclick={becomeTorrentHandler}>{text.torrentHandler.button}</button>
        </div>
      {/if}
    </Section>

    {#if shell}
      <Section title={text.sections.sites} folded={text.contents.sites}><Hosts /></Section>

      <Section title={text.sections.access} folded={text.contents.access}>
        {@render switches(['extension', 'remoteControl'])}
        {#if settings.remoteControl}{@render switches(['aria2', 'remoteUsesLogins'])}{/if}
        {@render typed(['port'])}
        <RemoteAccess {shell} />
      </Section>
    {/if}
  </div>
</div>

<style>
  .head {
    display: flex;
    flex: none;
    align-items: center;
    justify-content: space-between;
    height: var(--bar-height);
    padding: 0 20px;
    border-bottom: 1px solid var(--line);

    p {
      font-size: var(--small);
    }
  }

  h2 {
    outline: none;
    font-size: 15px;
    font-weight: 600;
  }

  .scroller {
    flex: 1;
    padding: 0 clamp(8px, 3cqw, 20px) 28px;
    overflow-y: auto;
  }

  .sections {
    max-width: 700px;
    margin: 0 auto;
  }

  .row {
    display: flex;
    flex-wrap: wrap;
    align-items: center;
    justify-content: space-between;
    gap: 6px;
  }
</style>
