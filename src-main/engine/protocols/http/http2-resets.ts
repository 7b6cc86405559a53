// Node reports an HTTP/2 stream that the server resets with NO_ERROR as one that ended, even if it never got
// END_STREAM. Servers written with Node abort a response in just that way, and one without a Content-Length would then
// be saved cut short. So the frames (RFC 9113, 4.1) are followed here, and such a reset is turned into an error.

const FRAME_HEADER_BYTES = 9;
const DATA = 0;
const HEADERS = 1;
const RST_STREAM = 3;
const END_STREAM_FLAG = 1;
const STREAM_ID_MASK = 0x7fffffff;
const NO_ERROR = 0;
const INTERNAL_ERROR = 2;

export class EarlyResetMarker {
  /** The streams whose response has begun and not ended. */
  readonly #unfinished = new Set<number>();
  readonly #header = Buffer.alloc(FRAME_HEADER_BYTES);
  #headerBytes = 0;
  #remainingPayloadBytes = 0;
  #isEarlyReset = false;

  /** Call with everything that the server sends, before Node reads it. It changes `bytes` in place. */
  mark(bytes: Buffer): void {
    for (let at = 0; at < bytes.length;) {
      at = this.#remainingPayloadBytes > 0 ? this.#passPayload(bytes, at) : this.#readHeader(bytes, at);
    }
  }

  #readHeader(bytes: Buffer, start: number): number {
    const copied = bytes.copy(this.#header, this.#headerBytes, start);
    this.#headerBytes += copied;
    if (this.#headerBytes === FRAME_HEADER_BYTES) this.#startFrame();
    return start + copied;
  }

  #startFrame(): void {
    const type = this.#header.readUInt8(3);
    const endsStream = (this.#header.readUInt8(4) & END_STREAM_FLAG) !== 0;
    const streamId = this.#header.readUInt32BE(5) & STREAM_ID_MASK;
    this.#remainingPayloadBytes = this.#header.readUIntBE(0, 3);
    this.#headerBytes = 0;
    this.#isEarlyReset = type === RST_STREAM && this.#unfinished.delete(streamId);
    if (type !== DATA && type !== HEADERS) return;
    if (endsStream) this.#unfinished.delete(streamId);
    else this.#unfinished.add(streamId);
  }

  #passPayload(bytes: Buffer, start: number): number {
    const end = Math.min(bytes.length, start + this.#remainingPayloadBytes);
    this.#remainingPayloadBytes -= end - start;
    // The payload of a reset is its error code, and every code fits in the last byte.
    const isAtErrorCode = this.#isEarlyReset && this.#remainingPayloadBytes === 0;
    if (isAtErrorCode && bytes[end - 1] === NO_ERROR) bytes[end - 1] = INTERNAL_ERROR;
    return end;
  }
}
