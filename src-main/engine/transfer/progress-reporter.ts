import type { Activity } from '../../../src-shared/contract/download.ts';
import type { Attempts } from './attempts.ts';
import type { Progress, DownloadHandle } from '../protocols/protocol.ts';
import { remainingRange } from './planning/connection-use.ts';
import { SpeedMeter } from '../network/speed-meter.ts';

/** Long enough for the figure to stand still, and short enough to show a change. */
const SHOWN_SPEED_WINDOW_MS = 2000;
/** No screen shows more, and each report costs the queue some work. */
const REPORT_EVERY_MS = 100;

/** Says how a transfer stands, in the contract's terms. */
export class ProgressReporter {
  readonly #attempts: Attempts;
  #meter = new SpeedMeter(0);
  #phase: Activity['phase'] | undefined;
  #bytesAtStart = 0;
  #reportedAt = 0;

  constructor(attempts: Attempts) {
    this.#attempts = attempts;
  }

  isDue({ phase }: Activity): boolean {
    return phase !== this.#phase || performance.now() - this.#reportedAt >= REPORT_EVERY_MS;
  }

  progress(activity: Activity): Progress {
    const { partial, connections } = this.#attempts;
    const { version } = partial;
    return {
      activity,
      name: version?.name ?? null,
      size: version?.size ?? null,
      resumable: version?.resumable ?? null,
      received: partial.downloaded.bytes,
      speed: this.#speed(activity.phase),
      connections: connections.filter(({ incoming, isStandby }) => incoming && !isStandby).length,
    };
  }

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

  #speed(phase: Activity['phase']): number {
    const now = performance.now();
    const bytes = this.#attempts.mirrors.reduce((sum, { received }) => sum + received, 0);
    if (phase !== this.#phase)
      [this.#phase, this.#meter, this.#bytesAtStart] = [phase, new SpeedMeter(now), bytes];
    this.#meter.bytes = bytes - this.#bytesAtStart;
    this.#meter.sample((this.#reportedAt = now));
    return Math.round(this.#meter.speed(now, SHOWN_SPEED_WINDOW_MS));
  }
}
