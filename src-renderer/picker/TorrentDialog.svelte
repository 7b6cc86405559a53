<!-- The picker for the files of a torrent. -->
<script lang="ts">
  import type { TorrentChoices } from '../../src-shared/contract/choices.ts';
  import { isMagnet, type DownloadRequest } from '../../src-shared/contract/request.ts';
  import { pickerText as text } from '../../src-shared/messages/window/forms.ts';
  import { getApp } from '../context.ts';
  import type { Picking } from '../state/dialogs.ts';
  import Picker from './Picker.svelte';
  import PickerDialog from './PickerDialog.svelte';

  const { picking, onclose }: { picking: Picking; onclose: () => void } = $props();
  const { engine } = getApp();

  let choices = $state.raw<TorrentChoices>();
  let chosen = $state.raw<TorrentChoices['files']>([]);

  const hasMagnetLink = $derived(isMagnet(picking.request.url));
  /** A magnet link need not wait here for a peer, and a link to a `.torrent` may be wanted as that file. */
  const addLinkLabel = $derived.by(() => {
    if (!hasMagnetLink) return text.addLinkItself;
    return choices ? undefined : text.addAllFiles;
  });

  function requestsFor(request: DownloadRequest): DownloadRequest[] {
    if (!choices || chosen.length === 0) return [];
    const files = chosen.length < choices.files.length ? chosen.map(({ index }) => index) : undefined;
    return [{ ...request, protocol: { name: 'torrent', metainfo: choices.metainfo, files } }];
  }
</script>

<PickerDialog
  {picking}
  title={choices?.name || text.title}
  addLabel={text.add(choices ? chosen.length : 0)}
  explore={(request) => engine.call('exploreTorrent', { request })}
  bind:choices
  {requestsFor}
  {addLinkLabel}
  waitingText={hasMagnetLink ? text.askingPeers : undefined}
  {onclose}
>
  {#snippet children({ files })}
    <Picker offers={files} onchange={(offers) => (chosen = offers)} />
  {/snippet}
</PickerDialog>
