// Offers a finished torrent's files to peers.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { Access, SeedJob, Services } from '../protocol.ts';
import { FinishedContent } from './finished-content.ts';
import { Origin } from './origin.ts';
import { Swarm } from './swarm.ts';

/** `access` must have the `seedOptions` that the download finished with. */
export async function seedTorrent(
  access: Access,
  { path, store, onPeers }: SeedJob,
  services: Services,
  signal: AbortSignal,
): Promise<never> {
  const origin = new Origin(access, services);
  await origin.checkAccess();
  if (!origin.givenFile) throw new DownloadError('bad-torrent', 'its metainfo is no longer stored');
  const content = new FinishedContent(path, origin.layoutOf(origin.givenFile));
  const swarm: Swarm = new Swarm({
    config: origin.swarmConfig(content.layout.metainfo, content.pieces),
    sharing: services.sharing,
    store,
    signal,
    onStatus: () => onPeers(swarm.connections),
  });
  swarm.stored = content;
  return swarm.waitFor<never>(() => undefined).finally(() => swarm.close());
}
