import { limits } from '../../../../src-shared/contract/limits.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { headTooLarge } from './errors.ts';

const HEAD_END = /\n\r?\n/;
const INTERIM_STATUS_LINE = /^\s*HTTP\/\d(\.\d)? +1\d\d/i;
/** How much is decoded to text at a time. Most heads fit in one step, so little of the body is decoded needlessly. */
const STEP_BYTES = 2048;

/** Finds the end of a response's head (status line and headers), so that the body can bypass the HTTP parser. */
export class HeadScanner {
  #text = '';
  #scannedBytes = 0;

  get hasBytes(): boolean {
    return this.#scannedBytes > 0;
  }

  /** Call with each read. Once the head is complete, returns it and the bytes after it. Skips 1xx interim responses. */
  scan(bytes: Buffer): { head: Buffer; rest: Buffer } | undefined {
    for (let at = 0; at < bytes.length;) {
      const previousLength = this.#text.length;
      // The blank line may have begun in the previous step.
      const from = Math.max(0, previousLength - 2);
      const step = bytes.toString('latin1', at, at + STEP_BYTES);
      this.#text += step;
      const match = HEAD_END.exec(this.#text.slice(from));
      const used = match ? from + match.index + match[0].length - previousLength : step.length;
      at += used;
      this.#scannedBytes += used;
      if (this.#scannedBytes > limits.responseHeadBytes) throw headTooLarge();
      if (!'HTTP/'.startsWith(this.#text.trimStart().slice(0, 5).toUpperCase())) {
        throw new DownloadError('bad-response', 'it is not HTTP');
      }
      if (!match) continue;

      const head = this.#text.slice(0, previousLength + used);
      this.#text = '';
      if (head.trim() && !INTERIM_STATUS_LINE.test(head))
        return { head: Buffer.from(head, 'latin1'), rest: bytes.subarray(at) };
    }
    return undefined;
  }
}
