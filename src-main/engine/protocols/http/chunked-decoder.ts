// Removes chunked framing (RFC 9112, 7.1) as leniently as Chromium does. Node's parser refuses bare line feeds and
// stray bytes after the last chunk, and would need every byte to be copied.
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';

const LINE_FEED = 0x0a;
/** Chromium's limit for a chunk's size line, and for each trailer. */
const MAX_LINE_BYTES = 16 * 1024;
/** Thirteen hex digits are the most that a number holds exactly. */
const SIZE_LINE = /^0*([\da-f]{1,13})[ \t]*(;|$)/i;

const malformed = (): DownloadError => new DownloadError('bad-response', 'its chunks are malformed');

export class ChunkedDecoder {
  #expecting: 'size' | 'data' | 'data-end' | 'trailer' | 'nothing' = 'size';
  #remainingBytes = 0;
  /** The start of a line whose end has not arrived yet. */
  #line = '';

  get isComplete(): boolean {
    return this.#expecting === 'nothing';
  }

  /**
   * Call with each read. It passes the parts of `bytes` that are data to `emit`, and returns how many bytes came after
   * the end of the body. It throws a DownloadError for malformed framing.
   */
  decode(bytes: Buffer, emit: (data: Buffer) => void): number {
    let at = 0;
    while (at < bytes.length && !this.isComplete) {
      at = this.#expecting === 'data' ? this.#readData(bytes, at, emit) : this.#readLine(bytes, at);
    }
    return bytes.length - at;
  }

  #readData(bytes: Buffer, start: number, emit: (data: Buffer) => void): number {
    const data = bytes.subarray(start, start + this.#remainingBytes);
    this.#remainingBytes -= data.length;
    if (this.#remainingBytes === 0) this.#expecting = 'data-end';
    emit(data);
    return start + data.length;
  }

  #readLine(bytes: Buffer, start: number): number {
    const lineFeedAt = bytes.indexOf(LINE_FEED, start);
    const end = lineFeedAt === -1 ? bytes.length : lineFeedAt;
    if (this.#line.length + end - start > MAX_LINE_BYTES) throw malformed();
    this.#line += bytes.toString('latin1', start, end);
    if (lineFeedAt === -1) return end;
    this.#takeLine(this.#line.replace(/\r$/, ''));
    this.#line = '';
    return end + 1;
  }

  #takeLine(line: string): void {
    if (this.#expecting === 'trailer') {
      if (line === '') this.#expecting = 'nothing';
    } else if (this.#expecting === 'data-end') {
      if (line !== '') throw malformed();
      this.#expecting = 'size';
    } else {
      const hex = SIZE_LINE.exec(line)?.[1];
      if (hex === undefined) throw malformed();
      this.#remainingBytes = parseInt(hex, 16);
      this.#expecting = this.#remainingBytes === 0 ? 'trailer' : 'data';
    }
  }
}
