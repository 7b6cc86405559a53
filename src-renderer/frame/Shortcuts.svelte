<!-- The keys that work anywhere in the window, and the desktop's menu, which does the same things. -->
<script lang="ts">
  import type { MenuAction, ShellEvent } from '../../src-shared/contract/shell.ts';
  import { getApp } from '../context.ts';
  import { isTyping, shortcutOf } from '../keys.ts';
  import { focusOn } from './focus.ts';

  const { shell, view, dialogs, selection, actions, discarding, toasts, openAddDialog, reveal, offerLink } =
    getApp();

  const commands: Record<MenuAction, () => void> = {
    add: () => openAddDialog(),
    find() {
      view.screen.set('list');
      focusOn('search');
    },
    settings: () => view.screen.set('settings'),
    pauseAll: actions.pauseAll,
    export: () => actions.exportList('csv'),
  };

  function selectAll() {
    if (view.screen.value !== 'list') return;
    focusOn('list');
    selection.selectAll().catch(toasts.report);
  }

  const anywhere: Record<string, () => void> = { n: commands.add, f: commands.find, ',': commands.settings };
  const outsideFields: Record<string, () => void> = { a: selectAll, z: discarding.undo };

  function onkeydown(event: KeyboardEvent) {
    if (dialogs.stack.value.length > 0) return;
    if (event.key === 'Escape' && view.screen.value === 'settings' && !isTyping(event)) {
      view.screen.set('list');
      return focusOn('list');
    }
    const key = shortcutOf(event) ?? '';
    const command = anywhere[key] ?? (isTyping(event) ? undefined : outsideFields[key]);
    if (!command) return;
    event.preventDefault();
    command();
  }

  function onShellEvent(event: ShellEvent) {
    if (event.what === 'menu') commands[event.action]();
    else if (event.what === 'file-opened') openAddDialog({ base64: event.base64 });
    else if (event.what === 'magnets-opened') openAddDialog({ text: event.text });
    else if (event.what === 'link-copied') offerLink(event.text);
    else if (event.what === 'reveal') void reveal([event.id]);
  }

  $effect(() => {
    const stop = shell?.events.subscribe(onShellEvent);
    shell?.call('ready', {}).catch(toasts.report);
    return stop;
  });
</script>

<svelte:window {onkeydown} />
