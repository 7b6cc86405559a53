import type { EngineClient } from '../../src-shared/contract/client.ts';
import { isTorrent, type DownloadRequest } from '../../src-shared/contract/request.ts';
import { printMessage } from './output/streams.ts';

/** Says what a torrent's peers learn, unless the user has been told before, here or in the window. */
export async function giveTorrentNotice(engine: EngineClient, requests: DownloadRequest[]): Promise<void> {
  if (!requests.some(isTorrent) || !(await engine.call('getSettings', {})).torrentNotice) return;
  printMessage(['Note: while a torrent downloads, its peers see your IP address, and you upload to them.']);
  await engine.call('setSettings', { torrentNotice: false });
}
