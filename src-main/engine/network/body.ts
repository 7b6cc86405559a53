import { Task } from '../../../src-shared/task/index.ts';

/**
 * The socket is paused once more than this waits for the reader. A small body fits whole, so that its socket can go to
 * the next download at once.
 */
const MAX_BACKLOG_BYTES = 128 * 1024;

/** `borrowed` memory is overwritten after the call, and must be copied to be kept. `owned` memory never changes. */
export type Ownership = 'borrowed' | 'owned';

/** Stops and restarts the socket that a body comes from. */
export interface FlowControl {
  pause(): void;
  resume(): void;
}

/**
 * A response's body. Bytes go straight to its one reader, and are copied to a backlog only while that cannot take
 * them.
 */
export class Body {
  readonly #flowControl: FlowControl;
  readonly #backlog: Buffer[] = [];
  #backlogBytes = 0;
  #receivedBytes = 0;
  #sizeWatch: { bytes: number; report(isLarger: boolean): void } | undefined;
  /** Set once no more bytes will arrive. */
  #outcome: { error: unknown } | undefined;
  /** The reader's callback. Undefined before reading starts, and while it is paused. */
  #take: ((bytes: Uint8Array) => number) | undefined;
  /** Notifies the current `peek` or `read` that bytes have arrived or that the body has ended. */
  #notify = (): void => {};
  /** True during a call to the reader, which may call back into this object. */
  #isDelivering = false;

  constructor(flowControl: FlowControl) {
    this.#flowControl = flowControl;
  }

  get receivedBytes(): number {
    return this.#receivedBytes;
  }

  /** Reports once whether the body is larger than `bytes`, as soon as that is known. It may never be. */
  whenSizeIsKnown(bytes: number, report: (isLarger: boolean) => void): void {
    this.#sizeWatch = { bytes, report };
    this.#checkSize();
  }

  push(bytes: Buffer, ownership: Ownership = 'borrowed'): void {
    this.#receivedBytes += bytes.length;
    this.#checkSize();
    const taken = this.#take && this.#backlog.length === 0 ? this.#deliver(this.#take, bytes) : 0;
    if (taken < bytes.length) {
      const rest = bytes.subarray(taken);
      this.#backlog.push(ownership === 'owned' ? rest : Buffer.from(rest));
      this.#backlogBytes += rest.length;
    }
    if (this.#backlogBytes > MAX_BACKLOG_BYTES) this.#flowControl.pause();
    this.#notify();
  }

  /** The reader gets the backlog first, and only then the end or the error. */
  end(error?: unknown): void {
    this.#outcome ??= { error };
    this.#checkSize();
    this.#notify();
  }

  /**
   * Resolves with the first bytes once they satisfy `isEnough`, reach `maxBytes` or are all there is. It consumes
   * none.
   */
  peek(isEnough: (firstBytes: Buffer) => boolean, maxBytes: number): Task<Buffer, void> {
    return new Task(({ resolve, progress }) => {
      const check = (): void => {
        const firstBytes = this.#firstBytes(Math.min(maxBytes, this.#backlogBytes));
        if (this.#outcome || firstBytes.length === maxBytes || isEnough(firstBytes)) resolve(firstBytes);
        else progress();
      };
      this.#notify = check;
      check();
    });
  }

  /**
   * Passes the body to `take`, which follows the rules of `Receiver.take`. The task starts paused, and reports progress
   * whenever bytes arrive.
   */
  read(take: (bytes: Uint8Array) => number): Task<void, void> {
    return new Task<void, void>(
      ({ resolve, reject, progress, onPause, onResume, onCancel }) => {
        const flow = (): void => {
          this.#drain();
          if (this.#backlog.length > 0 || !this.#outcome || this.#isDelivering) progress();
          else if (this.#outcome.error === undefined) resolve();
          else reject(this.#outcome.error);
        };
        const start = (): void => {
          this.#take = take;
          this.#notify = flow;
          // Deferred, because the reader may pause the task from inside `take`. Within a resume handler, that pause
          // would take effect only after the handler, and the reader would be offered more bytes meanwhile.
          queueMicrotask(flow);
        };
        onPause(() => {
          this.#take = undefined;
          this.#flowControl.pause();
        });
        onCancel(() => {
          this.#take = undefined;
        });
        onResume(start);
        start();
      },
      { paused: true },
    );
  }

  #checkSize(): void {
    const watch = this.#sizeWatch;
    if (!watch) return;
    const isLarger = this.#receivedBytes > watch.bytes;
    const isComplete = this.#outcome !== undefined && this.#outcome.error === undefined;
    if (!isLarger && !isComplete) return;
    this.#sizeWatch = undefined;
    watch.report(isLarger);
  }

  #firstBytes(length: number): Buffer {
    const [first] = this.#backlog;
    return first && first.length >= length ? first.subarray(0, length) : Buffer.concat(this.#backlog, length);
  }

  #deliver(take: (bytes: Uint8Array) => number, bytes: Uint8Array): number {
    this.#isDelivering = true;
    try {
      return take(bytes);
    } finally {
      this.#isDelivering = false;
    }
  }

  #drain(): void {
    if (this.#isDelivering) return;
    while (this.#take) {
      const bytes = this.#backlog[0];
      if (!bytes) break;
      const taken = this.#deliver(this.#take, bytes);
      this.#backlogBytes -= taken;
      if (taken < bytes.length) {
        this.#backlog[0] = bytes.subarray(taken);
        return;
      }
      this.#backlog.shift();
    }
    if (this.#take) this.#flowControl.resume();
  }
}
