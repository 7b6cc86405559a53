// Undoes a Content-Encoding, once the encoded bytes are whole.
import { pipeline, Readable, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { limits } from '../../../src-shared/contract/limits.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { isCompressedName } from './kind.ts';
import type { PartFile } from './part-file.ts';

const STEP_BYTES = 256 * 1024;
const MOST_OPENING_BYTES = 8 * 1024 ** 2;

const isGzip = (opening: Uint8Array): boolean => opening[0] === 0x1f && opening[1] === 0x8b;

/** Some servers send "deflate" without the zlib header that it should have. */
const hasZlibHeader = ([first = 0, second = 0]: Uint8Array): boolean =>
  (first & 0x0f) === 8 && ((first << 8) | second) % 31 === 0;

function decoderFor(encoding: string, opening: Uint8Array): Transform {
  const options = { chunkSize: STEP_BYTES };
  if (encoding === 'gzip') return zlib.createGunzip(options);
  if (encoding === 'br') return zlib.createBrotliDecompress(options);
  if (encoding === 'deflate')
    return (hasZlibHeader(opening) ? zlib.createInflate : zlib.createInflateRaw)(options);
  if (encoding === 'zstd' && 'createZstdDecompress' in zlib) return zlib.createZstdDecompress(options);
  throw new DownloadError('bad-encoding', encoding);
}

/** As much as the first bytes give of the outermost layer, which may be nothing. */
export function decodeOpening(opening: Uint8Array, encoding: string): Buffer {
  const bounded = { maxOutputLength: MOST_OPENING_BYTES };
  const partly = { ...bounded, finishFlush: zlib.constants.Z_SYNC_FLUSH };
  try {
    switch (encoding.split(',').at(-1)) {
      case 'gzip':
        return zlib.gunzipSync(opening, partly);
      case 'deflate':
        return (hasZlibHeader(opening) ? zlib.inflateSync : zlib.inflateRawSync)(opening, partly);
      case 'br':
        return zlib.brotliDecompressSync(opening, {
          ...bounded,
          finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH,
        });
      default:
        return zlib.zstdDecompressSync(opening, { ...bounded, finishFlush: zlib.constants.ZSTD_e_flush });
    }
  } catch {
    // If it cannot be decoded, that is reported once the body is whole.
    return Buffer.alloc(0);
  }
}

/** The layers to undo, outermost first. A compressed file's own layer stays, unless it was compressed again. */
export async function layersToUndo(part: PartFile, encoding: string, name: string): Promise<string[]> {
  const [innermost = '', ...outer] = encoding.split(',');
  const layers = [...outer.toReversed(), innermost];
  if (!isCompressedName(name, innermost)) return layers;
  const isTwice =
    encoding === 'gzip' && isGzip(decodeOpening(await part.read({ start: 0, end: 1024 }), encoding));
  return isTwice ? layers : layers.slice(0, -1);
}

async function* slicesOf(part: PartFile, size: number): AsyncGenerator<Buffer> {
  for (let start = 0; start < size; start += STEP_BYTES) {
    yield part.read({ start, end: Math.min(size, start + STEP_BYTES) });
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
  const opening = await from.read({ start: 0, end: 2 });
  const mostBytes = Math.max(limits.expansionFreeBytes, size * limits.expansionRatio);
  let stream = Readable.from(slicesOf(from, size), { highWaterMark: 1 });
  // An error reaches the loop below through the last stream.
  for (const layer of layers) stream = pipeline(stream, decoderFor(layer, opening), () => undefined);

  let position = 0;
  try {
    for await (const bytes of stream as AsyncIterable<Buffer>) {
      signal.throwIfAborted();
      to.write(position, bytes);
      position += bytes.length;
      if (position > mostBytes) throw new DownloadError('expands-too-far', `${limits.expansionRatio} to 1`);
      if (to.queue.isCongested) await to.flush();
    }
  } catch (error) {
    const fromDecoder = error instanceof Error && 'errno' in error && !('syscall' in error);
    throw fromDecoder ? new DownloadError('bad-encoding', `${layers.join(', ')}: ${error.message}`) : error;
  }
  return position;
}
