import type { Environment } from '../../../src-shared/contract/request.ts';
import type { SpeedLimit } from '../network/speed-limit.ts';
import { FOREGROUND_EXTRA } from './admission.ts';

/** Downloads that take turns with each other, and share limits and an environment. */
export class Lane {
  readonly limits: readonly SpeedLimit[];
  readonly environment: Environment;
  /** See `extraAfter`. */
  extra = 0;

  constructor(limits: readonly SpeedLimit[], environment: Environment) {
    this.limits = limits;
    this.environment = environment;
  }
}

/** The lane of one `get`. It holds only ids. */
export class ForegroundLane extends Lane {
  override extra = FOREGROUND_EXTRA;
  /** Those that are waiting or running. */
  readonly open = new Set<string>();
  onEmpty?: () => void;
  readonly #line: string[] = [];
  #front = 0;

  /** The next to start, which may have stopped waiting since it joined the line. */
  get next(): string | undefined {
    return this.#line[this.#front];
  }

  advance(): void {
    this.#front++;
  }

  join(id: string): void {
    this.open.add(id);
    this.#line.push(id);
  }

  leave(id: string): void {
    if (this.open.delete(id) && this.open.size === 0) this.onEmpty?.();
  }
}
