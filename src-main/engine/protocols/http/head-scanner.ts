import { limits } from '../../../../src-shared/contract/limits.ts';
import { headTooLarge, NotHttp1Error } from './errors.ts';
import { statusOf } from './head-parser.ts';

const HEAD_END = /\n\r?\n/;
/** Like Chromium, it allows four stray bytes before the status line, such as a byte order mark. */
const HEAD_START = /^[^]{0,4}?(?=HTTP)/i;
const HEAD_START_BYTES = 8;
/** How much is decoded to text at a time. Most heads fit in one step, so little of the body is decoded needlessly. */
const STEP_BYTES = 2048;

/** Finds the end of a response's head (status line and headers), so that the body can bypass the HTTP parser. */
export class HeadScanner {
  #text = '';
  #scannedBytes = 0;

  /** Call with each read. Once the head is complete, returns it and the bytes after it. Skips 1xx interim responses. */
  scan(bytes: Buffer): { head: string; rest: Buffer } | undefined {
    for (let at = 0; at < bytes.length;) {
      const previousLength = this.#text.length;
      // The blank line may have begun in the previous step.
      const from = Math.max(0, previousLength - 2);
      const step = bytes.toString('latin1', at, at + STEP_BYTES);
      const match = HEAD_END.exec(this.#text.slice(from) + step);
      const used = match ? from + match.index + match[0].length - previousLength : step.length;
      this.#text += step.slice(0, used);
      at += used;
      this.#scannedBytes += used;
      if (this.#scannedBytes > limits.responseHeadBytes) throw headTooLarge();

      const text = this.#text.trimStart();
      const start = HEAD_START.exec(text.slice(0, HEAD_START_BYTES))?.[0].length;
      if (start === undefined && text.length >= HEAD_START_BYTES) throw new NotHttp1Error();
      if (!match || start === undefined) continue;

      this.#text = '';
      const head = text.slice(start);
      const isInterim = Math.floor(statusOf(head) / 100) === 1;
      if (!isInterim) return { head, rest: bytes.subarray(at) };
    }
    return undefined;
  }
}
