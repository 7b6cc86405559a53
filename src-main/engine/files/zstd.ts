// Decodes zstd (RFC 8878). A body may be several frames, and Node's decoder stops after the first, so each frame is found
// from its block headers and gets a decoder of its own.
import { pipeline, Readable } from 'node:stream';
import zlib from 'node:zlib';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';

const FRAME_MAGIC = 0xfd2fb528;
/** Frames that hold only metadata have one of the 16 magic numbers from this one up. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const MAGIC_BYTES = 4;
const BLOCK_HEADER_BYTES = 3;
/** A block of this type stores one byte, which is repeated. */
const RLE_BLOCK = 1;
const CHECKSUM_BYTES = 4;
const SKIP_STEP_BYTES = 256 * 1024;

const isSkippable = (magic: number): boolean => magic >>> 4 === SKIPPABLE_MAGIC >>> 4;

export function isZstd(prefix: Uint8Array): boolean {
  if (prefix.length < MAGIC_BYTES) return false;
  const magic = Buffer.from(prefix.subarray(0, MAGIC_BYTES)).readUInt32LE();
  return magic === FRAME_MAGIC || isSkippable(magic);
}

/** Reads exact numbers of bytes from a sequence of chunks. */
class ChunkReader {
  readonly #chunks: AsyncIterator<Buffer>;
  #unread: Buffer = Buffer.alloc(0);

  constructor(chunks: AsyncIterable<Buffer>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  async has(length: number): Promise<boolean> {
    while (this.#unread.length < length) {
      const next = await this.#chunks.next();
      if (next.done) return false;
      this.#unread = Buffer.concat([this.#unread, next.value]);
    }
    return true;
  }

  async read(length: number): Promise<Buffer> {
    if (!(await this.has(length))) throw new DownloadError('bad-encoding', 'zstd: unexpected end of file');
    const bytes = this.#unread.subarray(0, length);
    this.#unread = this.#unread.subarray(length);
    return bytes;
  }
}

/** The length of the fields that follow a frame's descriptor: its window size, dictionary and content size. */
function headerLength(descriptor: number): number {
  const isSingleSegment = (descriptor & 0x20) !== 0;
  const dictionaryBytes = [0, 1, 2, 4][descriptor & 3] ?? 0;
  const sizeBytes = [isSingleSegment ? 1 : 0, 2, 4, 8][descriptor >> 6] ?? 0;
  return (isSingleSegment ? 0 : 1) + dictionaryBytes + sizeBytes;
}

/** The bytes of the frame whose magic number has just been read. */
async function* frameBytes(magic: Buffer, reader: ChunkReader): AsyncGenerator<Buffer> {
  const descriptor = await reader.read(1);
  const flags = descriptor.readUInt8();
  yield Buffer.concat([magic, descriptor, await reader.read(headerLength(flags))]);
  let isLastBlock = false;
  while (!isLastBlock) {
    const header = await reader.read(BLOCK_HEADER_BYTES);
    const fields = header.readUIntLE(0, BLOCK_HEADER_BYTES);
    isLastBlock = (fields & 1) === 1;
    const storedBytes = ((fields >> 1) & 3) === RLE_BLOCK ? 1 : fields >> 3;
    const checksumBytes = isLastBlock && flags & 0x04 ? CHECKSUM_BYTES : 0;
    yield Buffer.concat([header, await reader.read(storedBytes + checksumBytes)]);
  }
}

async function skipFrame(reader: ChunkReader): Promise<void> {
  const length = (await reader.read(4)).readUInt32LE();
  for (let left = length; left > 0; left -= SKIP_STEP_BYTES)
    await reader.read(Math.min(left, SKIP_STEP_BYTES));
}

export async function* decodeZstd(
  chunks: AsyncIterable<Buffer>,
  options: zlib.ZstdOptions,
): AsyncGenerator<Buffer> {
  const reader = new ChunkReader(chunks);
  while (await reader.has(1)) {
    const magic = await reader.read(MAGIC_BYTES);
    if (!isZstd(magic)) throw new DownloadError('bad-encoding', 'zstd: a frame has no signature');
    if (isSkippable(magic.readUInt32LE())) {
      await skipFrame(reader);
    } else {
      // An error reaches the caller through the decoder.
      yield* pipeline(
        Readable.from(frameBytes(magic, reader)),
        zlib.createZstdDecompress(options),
        () => undefined,
      );
    }
  }
}
