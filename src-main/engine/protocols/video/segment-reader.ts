import { createDecipheriv } from 'node:crypto';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { containerOf, findDefect } from './containers.ts';
import type { Fetcher } from './fetcher.ts';
import { release } from './growing-buffer.ts';
import type { Resource, Role, Segment } from './playlist/film.ts';

const KEY_BYTES = 16;
const MAX_KEY_RESPONSE_BYTES = 64 * 1024;

/** Common Encryption is declared by a `schm` box, whose scheme follows its version and flags. */
const COMMON_ENCRYPTION = /schm\0{4}(cenc|cens|cbc1|cbcs)/;

/** Fetches segments, decrypts them, and rejects any that is not whole. It keeps each key that it has fetched. */
export class SegmentReader {
  readonly #fetcher: Fetcher;
  readonly #keys = new Map<string, Promise<Buffer>>();

  constructor(fetcher: Fetcher) {
    this.#fetcher = fetcher;
  }

  async readSegment(segment: Segment, role: Role): Promise<Buffer> {
    const { bytes, version } = await this.#fetcher.fetch(segment);
    if (segment.fileVersion !== undefined) {
      if (version !== segment.fileVersion) throw new DownloadError('bad-segment', 'its file has changed');
      if (segment.range?.start === 0) refuseDrm(bytes);
      return bytes;
    }
    return checked(await this.#decrypt(bytes, segment), role === 'subtitles' ? 'subtitles' : 'media');
  }

  async readInit(init: Resource): Promise<Buffer> {
    const { bytes } = await this.#fetcher.fetch(init);
    // It is encrypted only if its tag follows the key's in the playlist, an order that the parser does not report.
    const isPlain = containerOf(bytes) !== undefined && !findDefect(bytes, 'init');
    const plain = checked(isPlain ? bytes : await this.#decrypt(bytes, init), 'init');
    refuseDrm(plain);
    return plain;
  }

  async #decrypt(bytes: Buffer, { encryption }: Resource): Promise<Buffer> {
    if (!encryption) return bytes;
    const { keyUrl, iv } = encryption;
    const key = this.#keys.get(keyUrl.href) ?? this.#fetchKey(keyUrl);
    this.#keys.set(keyUrl.href, key);
    const decipher = createDecipheriv('aes-128-cbc', await key, iv);
    try {
      return Buffer.concat([decipher.update(bytes), decipher.final()]);
    } catch {
      throw new DownloadError('bad-segment', 'it is cut short, or its key is wrong');
    } finally {
      release(bytes);
    }
  }

  async #fetchKey(url: URL): Promise<Buffer> {
    const key =
      url.protocol === 'data:'
        ? Buffer.from(url.pathname.slice(url.pathname.indexOf(',') + 1), 'base64')
        : await this.#fetcher.fetch({ url }, { maxBytes: MAX_KEY_RESPONSE_BYTES, code: 'bad-segment' }).then(
            ({ bytes }) => bytes,
            (error: unknown) => {
              throw error instanceof DownloadError
                ? new DownloadError(error.code, `its key: ${error.detail}`)
                : error;
            },
          );
    if (key.length !== KEY_BYTES)
      throw new DownloadError('bad-segment', `its key is not ${KEY_BYTES} bytes long`);
    return key;
  }
}

function checked(bytes: Buffer, kind: Parameters<typeof findDefect>[1]): Buffer {
  const defect = findDefect(bytes, kind);
  if (defect) throw new DownloadError('bad-segment', defect);
  return bytes;
}

function refuseDrm(header: Buffer): void {
  const scheme = COMMON_ENCRYPTION.exec(header.toString('latin1'))?.[1];
  if (scheme) throw new DownloadError('drm', scheme);
}
