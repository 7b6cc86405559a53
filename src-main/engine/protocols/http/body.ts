import { Task } from '../../../../src-shared/task/index.ts';

/** A small body fits in this whole, so that its connection can go to the next download at once. */
const BACKLOG_BYTES = 128 * 1024;

export interface FlowControl {
  pause(): void;
  resume(): void;
}

/** Hands a response's bytes to one reader as they come, and copies them only while that reader cannot take them. */
export class Body {
  readonly #flowControl: FlowControl;
  readonly #backlog: Buffer[] = [];
  #backlogBytes = 0;
  #outcome: { error: unknown } | undefined;
  #take: ((bytes: Uint8Array) => number) | undefined;
  /** Tells whoever is peeking or reading that there is news. */
  #wake = (): void => {};
  #isDelivering = false;

  constructor(flowControl: FlowControl) {
    this.#flowControl = flowControl;
  }

  /** The memory may be reused after the call, unless it `isGiven`. */
  push(bytes: Buffer, isGiven = false): void {
    const taken = this.#take && this.#backlog.length === 0 ? this.#deliver(this.#take, bytes) : 0;
    if (taken < bytes.length) {
      this.#backlog.push(isGiven ? bytes.subarray(taken) : Buffer.from(bytes.subarray(taken)));
      this.#backlogBytes += bytes.length - taken;
    }
    if (this.#backlogBytes > BACKLOG_BYTES) this.#flowControl.pause();
    this.#wake();
  }

  /** The reader hears of it after the bytes that came before. */
  end(error?: unknown): void {
    this.#outcome ??= { error };
    this.#wake();
  }

  /** The first bytes, once `isEnough` says so or there are no more. They are still read afterwards. */
  peek(isEnough: (opening: Buffer) => boolean, mostBytes: number): Task<Buffer, void> {
    return new Task(({ resolve, progress }) => {
      const look = (): void => {
        const opening = this.#opening(Math.min(mostBytes, this.#backlogBytes));
        if (this.#outcome || opening.length === mostBytes || isEnough(opening)) resolve(opening);
        else progress();
      };
      // Named first, since V8 takes a closure that is written straight into a property for long-lived.
      this.#wake = look;
      look();
    });
  }

  /** Starts when it is first resumed, and reports progress whenever bytes arrive. `take` follows the rules of a Receiver. */
  read(take: (bytes: Uint8Array) => number): Task<void, void> {
    return new Task<void, void>(
      ({ resolve, reject, progress, onPause, onResume, onCancel }) => {
        const flow = (): void => {
          this.#drain();
          if (this.#backlog.length > 0 || !this.#outcome || this.#isDelivering) return progress();
          if (this.#outcome.error === undefined) resolve();
          else reject(this.#outcome.error);
        };
        const start = (): void => {
          [this.#take, this.#wake] = [take, flow];
          // A pause from inside a resume handler takes effect only after it, which would be too late for the reader.
          queueMicrotask(flow);
        };
        onPause(() => {
          this.#take = undefined;
          this.#flowControl.pause();
        });
        onCancel(() => (this.#take = undefined));
        onResume(start);
        start();
      },
      { paused: true },
    );
  }

  #opening(length: number): Buffer {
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
    for (let bytes; this.#take && (bytes = this.#backlog[0]);) {
      const taken = this.#deliver(this.#take, bytes);
      this.#backlogBytes -= taken;
      if (taken < bytes.length) return void (this.#backlog[0] = bytes.subarray(taken));
      this.#backlog.shift();
    }
    if (this.#take) this.#flowControl.resume();
  }
}
