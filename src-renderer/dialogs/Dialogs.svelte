<script lang="ts">
  import AddDialog from '../add/AddDialog.svelte';
  import { getApp } from '../context.ts';
  import ExploreDialog from '../picker/ExploreDialog.svelte';
  import FilmDialog from '../picker/FilmDialog.svelte';
  import TorrentDialog from '../picker/TorrentDialog.svelte';
  import ChooseFolderDialog from './ChooseFolderDialog.svelte';
  import ClearHistoryDialog from './ClearHistoryDialog.svelte';
  import OptionsDialog from './OptionsDialog.svelte';
  import QuestionDialog from './QuestionDialog.svelte';
  import RenameDialog from './RenameDialog.svelte';
  import ReplaceLinkDialog from './ReplaceLinkDialog.svelte';
  import SignInDialog from './SignInDialog.svelte';
  import TrustDialog from './TrustDialog.svelte';
  import VerifyDialog from './VerifyDialog.svelte';

  const { stack, close } = getApp().dialogs;
</script>

{#each $stack as dialog (dialog)}
  {@const onclose = () => close(dialog)}
  {#if dialog.what === 'add'}
    <AddDialog draft={dialog.draft} {onclose} />
  {:else if dialog.what === 'choose-files'}
    <ExploreDialog picking={dialog.picking} {onclose} />
  {:else if dialog.what === 'choose-quality'}
    <FilmDialog picking={dialog.picking} {onclose} />
  {:else if dialog.what === 'choose-torrent-files'}
    <TorrentDialog picking={dialog.picking} {onclose} />
  {:else if dialog.what === 'question'}
    <QuestionDialog question={dialog.question} answer={dialog.answer} {onclose} />
  {:else if dialog.what === 'options'}
    <OptionsDialog ids={dialog.ids} current={dialog.current} {onclose} />
  {:else if dialog.what === 'replace-link'}
    <ReplaceLinkDialog stopped={dialog.stopped} {onclose} />
  {:else if dialog.what === 'sign-in'}
    <SignInDialog stopped={dialog.stopped} {onclose} />
  {:else if dialog.what === 'choose-folder'}
    <ChooseFolderDialog stopped={dialog.stopped} {onclose} />
  {:else if dialog.what === 'trust'}
    <TrustDialog stopped={dialog.stopped} {onclose} />
  {:else if dialog.what === 'rename'}
    <RenameDialog download={dialog.download} {onclose} />
  {:else if dialog.what === 'verify'}
    <VerifyDialog download={dialog.download} {onclose} />
  {:else}
    <ClearHistoryDialog {onclose} />
  {/if}
{/each}
