// Decodes a Content-Encoding such as gzip. The encoded bytes are downloaded first, so that the download can resume.
import { Duplex, pipeline, Readable } from 'node:stream';
import zlib from 'node:zlib';
import { limits } from '../../../src-shared/contract/limits.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { isCompressedName } from './kind.ts';
import type { PartFile } from './part-file.ts';
import { decodeZstd, isZstd } from './zstd.ts';

/** How much is read and decoded at a time. */
const CHUNK_BYTES = 256 * 1024;
/** Limits what `decodePrefix` produces, since a few bytes can expand enormously. */
const MAX_DECODED_PREFIX_BYTES = 8 * 1024 ** 2;

const isGzip = (prefix: Uint8Array): boolean => prefix[0] === 0x1f && prefix[1] === 0x8b;

/** Whether the bytes are certainly not in the encoding that the server named. Brotli and deflate have no signature. */
function isMislabelled(prefix: Uint8Array, encoding: string | undefined): boolean {
  return (encoding === 'gzip' && !isGzip(prefix)) || (encoding === 'zstd' && !isZstd(prefix));
}

/** Some servers send "deflate" without the zlib header that it should have. */
const hasZlibHeader = ([first = 0, second = 0]: Uint8Array): boolean =>
  (first & 0x0f) === 8 && ((first << 8) | second) % 31 === 0;

function decoderFor(encoding: string, prefix: Uint8Array): Duplex {
  const options = { chunkSize: CHUNK_BYTES };
  if (encoding === 'gzip') return zlib.createGunzip(options);
  if (encoding === 'br') return zlib.createBrotliDecompress(options);
  if (encoding === 'deflate')
    return (hasZlibHeader(prefix) ? zlib.createInflate : zlib.createInflateRaw)(options);
  if (encoding === 'zstd' && 'createZstdDecompress' in zlib) {
    return Duplex.from((chunks: AsyncIterable<Buffer>) => decodeZstd(chunks, options));
  }
  throw new DownloadError('bad-encoding', encoding);
}

/** Decodes the outermost encoding of a body's first bytes, as far as they go. The result may be empty. */
export function decodePrefix(prefix: Uint8Array, encoding: string): Buffer {
  const outermost = encoding.split(',').at(-1);
  if (isMislabelled(prefix, outermost)) return Buffer.from(prefix);
  const bounded = { maxOutputLength: MAX_DECODED_PREFIX_BYTES };
  const partly = { ...bounded, finishFlush: zlib.constants.Z_SYNC_FLUSH };
  try {
    switch (outermost) {
      case 'gzip':
        return zlib.gunzipSync(prefix, partly);
      case 'deflate':
        return (hasZlibHeader(prefix) ? zlib.inflateSync : zlib.inflateRawSync)(prefix, partly);
      case 'br':
        return zlib.brotliDecompressSync(prefix, {
          ...bounded,
          finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH,
        });
      default:
        return zlib.zstdDecompressSync(prefix, { ...bounded, finishFlush: zlib.constants.ZSTD_e_flush });
    }
  } catch {
    // A bad encoding is reported later, when the complete body is decoded.
    return Buffer.alloc(0);
  }
}

/**
 * The encodings to decode, outermost first. Servers often label a file such as `.tar.gz` with its own compression,
 * which must stay. It is decoded only if the file was compressed a second time.
 */
export async function encodingsToDecode(part: PartFile, encoding: string, name: string): Promise<string[]> {
  const [innermost = '', ...outer] = encoding.split(',');
  const layers = [...outer.toReversed(), innermost];
  const prefix = await part.read({ start: 0, end: 1024 });
  // A proxy that decodes a body may leave its label on.
  if (isMislabelled(prefix, layers[0])) return [];
  if (!isCompressedName(name, innermost)) return layers;
  if (encoding === 'gzip') {
    const isCompressedTwice = isGzip(decodePrefix(prefix, encoding));
    if (isCompressedTwice) return layers;
  }
  return layers.slice(0, -1);
}

async function* chunksOf(part: PartFile, size: number): AsyncGenerator<Buffer> {
  for (let start = 0; start < size; start += CHUNK_BYTES) {
    yield part.read({ start, end: Math.min(size, start + CHUNK_BYTES) });
  }
}

/** Writes the decoded form of `from` into `to`, and returns its size. */
export async function decode(
  from: PartFile,
  size: number,
  layers: string[],
  to: PartFile,
  signal: AbortSignal,
): Promise<number> {
  const prefix = await from.read({ start: 0, end: 2 });
  const maxBytes = Math.max(limits.expansionFreeBytes, size * limits.expansionRatio);
  let stream = Readable.from(chunksOf(from, size), { highWaterMark: 1 });
  // An error reaches the loop below through the last stream.
  for (const layer of layers) stream = pipeline(stream, decoderFor(layer, prefix), () => undefined);

  let position = 0;
  try {
    for await (const bytes of stream as AsyncIterable<Buffer>) {
      signal.throwIfAborted();
      to.write(position, bytes);
      position += bytes.length;
      if (position > maxBytes) throw new DownloadError('expands-too-far', `${limits.expansionRatio} to 1`);
      if (to.queue.isCongested) await to.flush();
    }
  } catch (error) {
    const fromDecoder = error instanceof Error && 'errno' in error && !('syscall' in error);
    throw fromDecoder ? new DownloadError('bad-encoding', `${layers.join(', ')}: ${error.message}`) : error;
  }
  return position;
}
