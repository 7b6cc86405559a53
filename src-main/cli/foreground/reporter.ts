import type { createLogUpdate } from 'log-update';
import type { Download } from '../../../src-shared/contract/download.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import { MAX_WINDOW_MS, SpeedMeter } from '../../engine/network/speed-meter.ts';
import { printMessage } from '../output/streams.ts';
import type { Observer } from './tracker.ts';
import { progressBars, progressLine } from './progress.ts';
import { describeRemoval, describeStatus } from './messages.ts';

/** How often the bars are redrawn: often enough to look live, and seldom enough for the numbers to be read. */
const BAR_INTERVAL_MS = 200;
/** How often a progress line is printed when there is no terminal: it shows movement without flooding a log. */
const LINE_INTERVAL_MS = 3000;

/** Prints the progress and the outcome of each download of `winch get` on standard error. */
export class Reporter implements Observer {
  readonly #downloads: () => Download[];
  readonly #progressTimer: Task<void>;
  /** Measures the total speed here, because a small file ends before the engine reports any speed for it. */
  readonly #meter = new SpeedMeter(performance.now());
  #bars: ReturnType<typeof createLogUpdate> | undefined;
  /** Lines waiting to be printed, so that all those caused by one engine event go out in one write. */
  #lines: string[] = [];

  constructor(downloads: () => Download[]) {
    this.#downloads = downloads;
    const canDrawBars = process.stderr.isTTY && process.stderr.columns > 0 && process.env.TERM !== 'dumb';
    this.#progressTimer = canDrawBars
      ? Signal.interval(BAR_INTERVAL_MS).forEach(() => {
          void this.#openBars().then(() => this.#drawBars());
        })
      : Signal.interval(LINE_INTERVAL_MS).forEach(() =>
          printMessage([progressLine(downloads(), this.#speed())]),
        );
  }

  changed(download: Download, before: Download | undefined): void {
    if (before) this.#meter.bytes += Math.max(0, download.received - before.received);
    if (download.status === before?.status) return;
    const line = describeStatus(download);
    const previousLine = before && describeStatus(before);
    if (line && line !== previousLine) this.#queueLine(line);
  }

  removed(download: Download): void {
    this.#queueLine(describeRemoval(download));
  }

  close(): void {
    this.#progressTimer.cancel();
    this.#flush();
  }

  #speed(): number {
    const now = performance.now();
    this.#meter.sample(now);
    return this.#meter.speed(now, MAX_WINDOW_MS);
  }

  #queueLine(line: string): void {
    if (this.#progressTimer.state !== 'running') return;
    this.#lines.push(line);
    if (this.#lines.length === 1) queueMicrotask(() => this.#flush());
  }

  #flush(): void {
    this.#bars?.clear();
    printMessage(this.#lines.splice(0));
    this.#drawBars();
  }

  async #openBars(): Promise<void> {
    const { createLogUpdate } = await import('log-update');
    // The cursor stays visible, so that even a kill leaves the terminal as it was.
    this.#bars ??= createLogUpdate(process.stderr, { showCursor: true });
  }

  #drawBars(): void {
    if (this.#progressTimer.state === 'running')
      this.#bars?.(progressBars(this.#downloads(), this.#speed(), process.stderr).join('\n'));
  }
}
