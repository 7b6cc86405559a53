import type { Activity } from '../../../src-shared/contract/download.ts';
import type { Attempts } from './attempts.ts';
import type { Progress, DownloadHandle } from '../protocols/protocol.ts';
import { remainingRange } from './planning/connection-use.ts';
import { SpeedMeter } from '../network/speed-meter.ts';

/** The speed shown is an average over this time: long enough to be steady, and short enough to show a change. */
const SHOWN_SPEED_WINDOW_MS = 2000;
/** No display updates more often than this, and each report costs the queue some work. */
const REPORT_INTERVAL_MS = 100;

/** Builds the progress reports and the connection details that users see from the state of a running transfer. */
export class ProgressReporter {
  readonly #attempts: Attempts;
  #meter = new SpeedMeter(0);
  #phase: Activity['phase'] | undefined;
  #bytesAtPhaseStart = 0;
  #reportedAt = 0;

  constructor(attempts: Attempts) {
    this.#attempts = attempts;
  }

  /** A change of phase is reported at once, and other progress at intervals. */
  isDue({ phase }: Activity): boolean {
    return phase !== this.#phase || performance.now() - this.#reportedAt >= REPORT_INTERVAL_MS;
  }

  /** Builds a report, and starts the interval until the next is due. */
  progress(activity: Activity): Progress {
    const { partial, connections, mirrors } = this.#attempts;
    const { version } = partial;
    return {
      activity,
      name: version?.name ?? null,
      size: version?.size ?? null,
      resumable: version?.resumable ?? null,
      received: partial.downloaded.bytes,
      speed: this.#sampleSpeed(activity.phase),
      connections: connections.filter(({ incoming, isStandby }) => incoming && !isStandby).length,
      isMultiplexed: mirrors.some(({ isMultiplexed }) => isMultiplexed),
    };
  }

  /** The downloaded ranges, and the state of each connection and mirror. */
  inspect(): ReturnType<DownloadHandle['inspect']> {
    const { partial, connections, mirrors } = this.#attempts;
    const now = performance.now();
    return {
      written: [...partial.downloaded],
      connections: connections.map((connection) => {
        const { start, end } = remainingRange(connection, partial.downloaded);
        return {
          id: connection.id,
          host: connection.mirror.source.host,
          range: { start, end: end === Infinity ? start : Math.max(start, end) },
          speed: Math.round(connection.meter.speed(now, SHOWN_SPEED_WINDOW_MS)),
        };
      }),
      sources: mirrors.map(({ source, received, dropped }) => ({
        url: source.link,
        received,
        dropped: dropped ? { code: dropped.code, detail: dropped.detail } : null,
      })),
    };
  }

  /** Returns bytes per second. Measuring starts afresh in each phase, so that a wait does not lower the speed shown. */
  #sampleSpeed(phase: Activity['phase']): number {
    const now = performance.now();
    const bytes = this.#attempts.mirrors.reduce((sum, { received }) => sum + received, 0);
    if (phase !== this.#phase) {
      this.#phase = phase;
      this.#meter = new SpeedMeter(now);
      this.#bytesAtPhaseStart = bytes;
    }
    this.#meter.bytes = bytes - this.#bytesAtPhaseStart;
    this.#meter.sample(now);
    this.#reportedAt = now;
    return Math.round(this.#meter.speed(now, SHOWN_SPEED_WINDOW_MS));
  }
}
