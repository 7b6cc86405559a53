import type { DownloadRequest } from '../../../../src-shared/contract/request.ts';
import { legalName } from '../../files/names.ts';
import { readMetainfo } from './metainfo.ts';

/**
 * The request for a `.torrent` file that is at hand. It carries the file's bytes, because the engine may run elsewhere
 * and the file may be gone by a resume. Throws a CommandError if the file is not valid.
 */
export function torrentRequest(file: Buffer, locale: string): DownloadRequest {
  const { infoHash, name } = readMetainfo(file, locale);
  return {
    url: `magnet:?xt=urn:btih:${infoHash}&dn=${encodeURIComponent(legalName(name))}`,
    protocol: { name: 'torrent', metainfo: file.toString('base64') },
  };
}
