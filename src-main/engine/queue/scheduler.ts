import type { Wait } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { modeAt, nextChange, type Mode } from './hours.ts';
import type { Storage } from './jobs.ts';

/** Timers do not follow the wall clock through sleep or a change of the time, so it is read this often. */
const LONGEST_SLEEP_MS = 30_000;

/** Keeps the queue's hours and the downloads' start times. It has a timer only while one of them lies ahead. */
export class Scheduler {
  mode: Mode = 'run';
  readonly #storage: Storage;
  readonly #onAlarm: () => void;
  #alarm: Task<void> | null = null;

  constructor(storage: Storage, onAlarm: () => void) {
    this.#storage = storage;
    this.#onAlarm = onAlarm;
  }

  /** Reads the clock, lets in what is due, and returns why the others wait. */
  consult(): Wait {
    const { store, repository, preferences } = this.#storage;
    const now = Date.now();
    const change = nextChange(preferences.settings.hours, now);
    this.mode = modeAt(preferences.settings.hours, now);
    store.flushPending();
    for (const id of store.find.due(now)) repository.change(repository.entry(id), { startAt: null });
    store.flushPending();

    this.stop();
    const next = Math.min(change ?? Infinity, store.find.nextStartTime(now) ?? Infinity);
    if (next < Infinity) this.#alarm = Task.delay(Math.min(next - now, LONGEST_SLEEP_MS)).then(this.#onAlarm);
    return this.mode === 'stop' ? { reason: 'hours', until: change } : { reason: 'queue' };
  }

  stop(): void {
    this.#alarm?.cancel();
    this.#alarm = null;
  }
}
