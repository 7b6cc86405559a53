import type { Activity } from '../../../../src-shared/contract/download.ts';
import { SpeedMeter } from '../../network/speed-meter.ts';
import type { Progress } from '../protocol.ts';

const SHOWN_SPEED_WINDOW_MS = 2000;
const REPORT_INTERVAL_MS = 100;

/** Reports the progress of a film, whose size can only be estimated until every segment has arrived. */
export class VideoProgress {
  /** The requests that are under way. */
  connections = 0;
  storedBytes = 0;
  /** Null while nothing is known, and for a live stream. */
  estimatedSize: number | null = null;
  recordedSeconds: number | undefined;
  readonly #name: string;
  readonly #publish: (progress: Progress) => void;
  readonly #meter = new SpeedMeter(performance.now());
  #bytesInMemory = 0;
  #phase: Activity['phase'] | undefined;
  #reportedAt = 0;

  constructor(name: string, publish: (progress: Progress) => void) {
    this.#name = name;
    this.#publish = publish;
  }

  countBytes(count: number): void {
    this.#bytesInMemory += count;
    this.#meter.bytes += count;
    // A segment that is fetched again during the join is only compared.
    if (this.#phase === 'saving') return;
    const isDue = this.#phase !== 'receiving' || performance.now() - this.#reportedAt >= REPORT_INTERVAL_MS;
    if (isDue) this.report({ phase: 'receiving' });
  }

  /** The bytes of a request that has ended. They count again if they are stored. */
  forgetBytes(count: number): void {
    this.#bytesInMemory -= count;
  }

  /** One request's wait is the download's only if no other request is under way. */
  reportWait(activity: Activity): void {
    if (this.connections === 0) this.report(activity);
  }

  report(activity: Activity): void {
    const now = performance.now();
    const received = this.storedBytes + this.#bytesInMemory;
    this.#phase = activity.phase;
    this.#reportedAt = now;
    this.#meter.sample(now);
    this.#publish({
      activity,
      name: this.#name,
      size: this.estimatedSize && Math.max(this.estimatedSize, received),
      resumable: true,
      received,
      speed: activity.phase === 'receiving' ? Math.round(this.#meter.speed(now, SHOWN_SPEED_WINDOW_MS)) : 0,
      connections: this.connections,
      recordedSeconds: this.recordedSeconds,
    });
  }
}
