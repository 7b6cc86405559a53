import type { Wait } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { modeAt, nextChange, type Mode } from './hours.ts';
import type { Storage } from './jobs.ts';

/** Timers do not follow the wall clock through sleep or a change of the time, so the clock is read at least this often. */
const MAX_TIMER_MS = 30_000;

/** Applies the weekly schedule and the downloads' start times. It runs a timer only while one of them lies ahead. */
export class Scheduler {
  mode: Mode = 'run';
  readonly #storage: Storage;
  readonly #onTimer: () => void;
  #timer: Task<void> | null = null;

  constructor(storage: Storage, onTimer: () => void) {
    this.#storage = storage;
    this.#onTimer = onTimer;
  }

  /** Reads the clock, releases the downloads whose start time has come, and returns why the queue's downloads wait. */
  update(): Wait {
    const { store, repository, preferences } = this.#storage;
    const now = Date.now();
    const change = nextChange(preferences.settings.hours, now);
    this.mode = modeAt(preferences.settings.hours, now);
    store.flushPending();
    for (const id of store.find.due(now)) repository.change(repository.entry(id), { startAt: null });
    store.flushPending();

    this.stop();
    const next = Math.min(change ?? Infinity, store.find.nextStartTime(now) ?? Infinity);
    if (next < Infinity) this.#timer = Task.delay(Math.min(next - now, MAX_TIMER_MS)).then(this.#onTimer);
    return this.mode === 'stop' ? { reason: 'hours', until: change } : { reason: 'queue' };
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = null;
  }
}
