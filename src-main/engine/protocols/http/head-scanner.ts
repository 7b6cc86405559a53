import { limits } from '../../../../src-shared/contract/limits.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import { headTooLarge } from '../../network/network-errors.ts';

const HEAD_END = /\n\r?\n/;
const INTERIM = /^\s*HTTP\/\d(\.\d)? +1\d\d/i;
/** Most heads fit in this, so that the body behind them is not turned into text as well. */
const STEP_BYTES = 2048;

/** Finds where a response's head ends, so that the parser gets the head alone and the body can go round it. */
export class HeadScanner {
  #text = '';
  #bytes = 0;

  get hasBytes(): boolean {
    return this.#bytes > 0;
  }

  /** Once the head is whole, returns it with the bytes after it. Interim heads, such as 103, are passed over. */
  scan(bytes: Buffer): { head: Buffer; rest: Buffer } | undefined {
    for (let at = 0; at < bytes.length;) {
      const before = this.#text.length;
      const from = Math.max(0, before - 2);
      const step = bytes.toString('latin1', at, at + STEP_BYTES);
      this.#text += step;
      const match = HEAD_END.exec(this.#text.slice(from));
      const used = match ? from + match.index + match[0].length - before : step.length;
      at += used;
      this.#bytes += used;
      if (this.#bytes > limits.responseHeadBytes) throw headTooLarge();
      if (!'HTTP/'.startsWith(this.#text.trimStart().slice(0, 5).toUpperCase())) {
        throw new DownloadError('bad-response', 'it is not HTTP');
      }
      if (!match) continue;

      const head = this.#text.slice(0, before + used);
      this.#text = '';
      if (head.trim() && !INTERIM.test(head))
        return { head: Buffer.from(head, 'latin1'), rest: bytes.subarray(at) };
    }
    return undefined;
  }
}
