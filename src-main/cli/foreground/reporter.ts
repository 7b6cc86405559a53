import type { createLogUpdate } from 'log-update';
import type { Download } from '../../../src-shared/contract/download.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import type { Task } from '../../../src-shared/task/index.ts';
import { LONGEST_WINDOW_MS, SpeedMeter } from '../../engine/network/speed-meter.ts';
import { tell } from '../output/streams.ts';
import type { Observer } from './follow.ts';
import { progressBars, progressLine } from './progress.ts';
import { describeRemoval, describeStatus } from './sentences.ts';

/** Looks alive, and figures can still be read. */
const BARS_EVERY_MS = 200;
/** Shows that a piped download is moving, without flooding a log. */
const LINE_EVERY_MS = 3000;

/** Tells, on standard error, how the downloads of `get` go and how each ends. */
export class Reporter implements Observer {
  readonly #downloads: () => Download[];
  readonly #ticking: Task<void>;
  /** Small files end before they have a speed of their own, so that of a list is measured here. */
  readonly #meter = new SpeedMeter(performance.now());
  #bars: ReturnType<typeof createLogUpdate> | undefined;
  /** The lines of one event go out in one write. */
  #lines: string[] = [];

  constructor(downloads: () => Download[]) {
    this.#downloads = downloads;
    this.#ticking =
      process.stderr.isTTY && process.stderr.columns > 0 && process.env.TERM !== 'dumb'
        ? Signal.interval(BARS_EVERY_MS).forEach(() => void this.#openBars().then(() => this.#drawBars()))
        : Signal.interval(LINE_EVERY_MS).forEach(() => tell([progressLine(downloads(), this.#speed())]));
  }

  changed(download: Download, before: Download | undefined): void {
    if (before) this.#meter.bytes += Math.max(0, download.received - before.received);
    if (download.status === before?.status) return;
    const line = describeStatus(download);
    if (line && line !== (before && describeStatus(before))) this.#say(line);
  }

  removed(download: Download): void {
    this.#say(describeRemoval(download));
  }

  close(): void {
    this.#ticking.cancel();
    this.#flush();
  }

  #speed(): number {
    const now = performance.now();
    this.#meter.sample(now);
    return this.#meter.speed(now, LONGEST_WINDOW_MS);
  }

  #say(line: string): void {
    if (this.#ticking.state === 'running' && this.#lines.push(line) === 1)
      queueMicrotask(() => this.#flush());
  }

  #flush(): void {
    this.#bars?.clear();
    tell(this.#lines.splice(0));
    this.#drawBars();
  }

  async #openBars(): Promise<void> {
    const { createLogUpdate } = await import('log-update');
    // The cursor stays visible, so that even a kill leaves the terminal as it was.
    this.#bars ??= createLogUpdate(process.stderr, { showCursor: true });
  }

  #drawBars(): void {
    if (this.#ticking.state === 'running')
      this.#bars?.(progressBars(this.#downloads(), this.#speed(), process.stderr).join('\n'));
  }
}
