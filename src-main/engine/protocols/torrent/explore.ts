// Lists the files of a torrent, for the user to choose from.
import type { TorrentChoices } from '../../../../src-shared/contract/choices.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { kindOf } from '../../files/kind.ts';
import type { Magnet } from '../../intake/torrent/magnet.ts';
import type { Timeouts } from '../lister.ts';
import type { Access, Services, Sharing } from '../protocol.ts';
import type { SourceFactory } from '../source.ts';
import type { Layout } from './layout.ts';
import { Origin, swarmConfigOf } from './origin.ts';
import { Swarm } from './swarm.ts';

async function askPeers(magnet: Magnet, sharing: Sharing, signal: AbortSignal): Promise<Buffer> {
  const ignore = (): void => undefined;
  const store = { addUploaded: ignore };
  const swarm = new Swarm({ config: swarmConfigOf(magnet), sharing, store, signal, onStatus: ignore });
  return swarm.metainfo().finally(() => swarm.close());
}

function offersIn({ files, metainfo }: Layout): TorrentChoices['files'] {
  return files.flatMap(({ saved, length }, index) => {
    if (!saved) return [];
    const path = metainfo.isFolder ? saved.path.join('/') : metainfo.name;
    return { index, path, kind: kindOf(path), size: length };
  });
}

/** Rejects with a DownloadError. */
export function exploreTorrent(
  access: Access,
  timeouts: Timeouts,
  services: Services,
  sourceFactory: SourceFactory,
): Task<TorrentChoices, unknown> {
  const origin = new Origin(access, services);

  async function obtainMetainfo(signal: AbortSignal): Promise<Buffer> {
    await origin.checkAccess();
    if (origin.givenFile) return origin.givenFile;
    const { magnet } = origin;
    return magnet
      ? askPeers(magnet, services.sharing, signal)
      : origin.fetch(sourceFactory, timeouts, signal);
  }

  return Task.from(obtainMetainfo).then((file) => {
    const layout = origin.layoutOf(file);
    return { name: layout.metainfo.name, files: offersIn(layout), metainfo: file.toString('base64') };
  });
}
