// A lane is a group of downloads that share a number of slots, speed limits and proxy variables. There is one for the
// queue, one for downloads that the user started out of turn ("now"), and one for each running `winch get`.
import type { Environment } from '../../../src-shared/contract/request.ts';
import type { SpeedLimit } from '../network/speed-limit.ts';
import { FOREGROUND_EXTRA_SLOTS } from './admission.ts';

export class Lane {
  readonly limits: readonly SpeedLimit[];
  readonly environment: Environment;
  /** How many small files may run beyond the `downloadsAtOnce` setting. `admission.ts` adjusts it. */
  extraSlots = 0;

  constructor(limits: readonly SpeedLimit[], environment: Environment) {
    this.limits = limits;
    this.environment = environment;
  }
}

/** The downloads that one `winch get` is waiting for, in the order in which they should start. */
export class ForegroundLane extends Lane {
  override extraSlots = FOREGROUND_EXTRA_SLOTS;
  /** The ids of the downloads that are waiting or running. */
  readonly unfinished = new Set<string>();
  /** Called when the last download has ended. */
  onEmpty?: () => void;
  readonly #startOrder: string[] = [];
  #nextIndex = 0;

  /** The id of the next download to start. It may have been paused or removed since it joined. */
  get next(): string | undefined {
    return this.#startOrder[this.#nextIndex];
  }

  advance(): void {
    this.#nextIndex++;
  }

  join(id: string): void {
    this.unfinished.add(id);
    this.#startOrder.push(id);
  }

  leave(id: string): void {
    const wasOpen = this.unfinished.delete(id);
    if (wasOpen && this.unfinished.size === 0) this.onEmpty?.();
  }
}
