// The aria2 methods that add downloads.
import path from 'node:path';
import * as v from 'valibot';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { DownloadRequest } from '../../../src-shared/contract/request.ts';
import { readLinks } from '../../engine/intake/index.ts';
import { currentEnvironment } from '../../engine/network/environment.ts';
import { requestFrom } from './download-options.ts';
import { gidOf } from './gid.ts';
import { method, options, position, type Options } from './parameters.ts';
import type { Method } from './rpc.ts';
import { withLinkParameters, withTorrentOptions } from './torrent-options.ts';
import { refuseUnsupported } from './unsupported-options.ts';
import { waitingIds } from './control-methods.ts';

/** A `.torrent` file's request has a magnet link, to which the caller's web seeds are added. */
async function readTorrent(base64: string, webSeeds: string[], given: Options): Promise<DownloadRequest> {
  const { torrentRequest } = await import('../../engine/intake/torrent/request.ts');
  const { url, protocol } = torrentRequest(Buffer.from(base64, 'base64'), currentEnvironment().locale);
  const link = withLinkParameters(url, 'ws', webSeeds);
  return withTorrentOptions({ ...requestFrom([link], given), protocol }, given);
}

async function readMetalink(base64: string): Promise<DownloadRequest[]> {
  const bytes = Buffer.from(base64, 'base64');
  const { format, requests, problems } = await readLinks(bytes, {});
  if (format !== 'metalink') throw new Error('Could not parse Metalink XML document.');
  if (requests.length === 0) throw new Error(problems[0]?.reason ?? 'The Metalink names no file');
  return requests;
}

/**
 * Applies the call's options to one file of a Metalink. As in aria2, the Metalink's own names and hashes take
 * precedence.
 */
function withOptions(file: DownloadRequest, given: Options): DownloadRequest {
  const shared = requestFrom([file.url], { ...given, out: [], checksum: [] });
  const folder =
    shared.folder && file.folder ? path.join(shared.folder, file.folder) : (shared.folder ?? file.folder);
  return { ...file, ...shared, folder };
}

/** `defaults` are the global options that each new download starts from. */
export function addMethods(engine: EngineClient, defaults: Options): Record<string, Method> {
  async function add(
    requests: DownloadRequest[],
    given: Options,
    queueIndex: number | null | undefined,
  ): Promise<string[]> {
    refuseUnsupported(given);
    const before = typeof queueIndex === 'number' ? (await waitingIds(engine))[queueIndex] : undefined;
    const ids = await engine.call('add', { requests, start: given.pause === 'true' ? 'paused' : 'queued' });
    // The move fails if the downloads have already finished, but they were still added successfully.
    if (before) await engine.call('move', { ids, before }).catch(() => undefined);
    return ids.map(gidOf);
  }

  return {
    addUri: method([v.array(v.string()), options, position], async (uris, given, queueIndex) => {
      if (uris.length === 0) throw new Error('URI is not provided.');
      const all = { ...defaults, ...given };
      const request = withTorrentOptions(requestFrom(uris, all), all);
      const [gid] = await add([request], given, queueIndex);
      return gid;
    }),
    addMetalink: method([v.string(), options, position], async (base64, given, queueIndex) => {
      const files = await readMetalink(base64);
      return add(
        files.map((file) => withOptions(file, { ...defaults, ...given })),
        given,
        queueIndex,
      );
    }),
    addTorrent: method(
      [v.string(), v.nullish(v.array(v.string()), []), options, position],
      async (base64, webSeeds, given, queueIndex) => {
        const [gid] = await add(
          [await readTorrent(base64, webSeeds, { ...defaults, ...given })],
          given,
          queueIndex,
        );
        return gid;
      },
    ),
  };
}
