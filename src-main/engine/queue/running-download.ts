import type { Activity } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { Downloader } from '../protocols/registry.ts';
import type { Entry } from '../store/entry.ts';
import type { Progress, DownloadHandle, DownloadSettings } from '../protocols/protocol.ts';
import { SpeedLimit } from '../network/speed-limit.ts';
import { extraAfter, isLarge, stageAfter, type SlotUsage } from './admission.ts';
import { accessFor, jobFor, type Storage } from './jobs.ts';
import type { Lane } from './lane.ts';

/** Longer than the first few back-offs, so that a hiccup does not cost a download its turn. */
const PATIENCE_MS = 10_000;
/** Two minutes of the speed graph. */
const SPEED_SAMPLES = 120;

/** One transfer, and what the queue has seen of it. */
export class RunningDownload implements SlotUsage {
  readonly id: string;
  readonly transfer: DownloadHandle;
  readonly speeds: number[] = [];
  lane: Lane;
  stage: SlotUsage['stage'] = 'fetching';
  large = false;
  progress: Progress | null = null;
  /** It got going again after others had taken its place. */
  overtaken = false;
  readonly #storage: Storage;
  readonly #onVacancy: () => void;
  readonly #limit = new SpeedLimit(null);
  #connections: number | null = null;
  #patience: Task<void> | null = null;
  #sampledSecond: number | null = null;

  constructor(storage: Storage, downloader: Downloader, entry: Entry, lane: Lane, onVacancy: () => void) {
    this.id = entry.id;
    this.lane = lane;
    this.#storage = storage;
    this.#onVacancy = onVacancy;
    this.tune(entry);
    this.transfer = downloader.start(
      accessFor(storage, entry, lane),
      jobFor(storage, entry, () => this.#settings()),
    );
  }

  tune({ speedLimit, connections }: Entry): void {
    this.#limit.rate = speedLimit;
    this.#connections = connections;
  }

  resumeIn(lane: Lane): void {
    [this.lane, this.stage, this.progress] = [lane, 'fetching', null];
    this.transfer.task.resume();
  }

  observe(progress: Progress): void {
    const { activity } = progress;
    const before = this.stage;
    this.progress = progress;
    this.#sample(progress.speed);
    if (!this.large && isLarge(progress)) {
      this.large = true;
      this.lane.extra = extraAfter(this.lane.extra, 'large');
    }
    if (activity.phase === 'retrying' || activity.phase === 'offline') this.#bearWith(activity);
    else if (activity.phase !== 'connecting') this.settleDown();

    this.stage = stageAfter(before, activity.phase);
    if (this.stage === before) return;
    this.overtaken = before === 'stalled' && this.stage === 'fetching';
    if (this.stage === 'done' && !this.large) this.lane.extra = extraAfter(this.lane.extra, 'small');
    this.#onVacancy();
  }

  /** It is not, or no longer, waiting for its server. */
  settleDown(): void {
    this.#patience?.cancel();
    this.#patience = null;
  }

  #bearWith(activity: Activity): void {
    const isLongWait = 'until' in activity && activity.until - Date.now() > PATIENCE_MS;
    this.#patience ??= Task.delay(isLongWait ? 0 : PATIENCE_MS).then(() => {
      this.stage = 'stalled';
      this.#onVacancy();
    });
  }

  #sample(speed: number): void {
    const second = Math.floor(performance.now() / 1000);
    const missed = Math.min(second - (this.#sampledSecond ?? second - 1), SPEED_SAMPLES);
    this.#sampledSecond = second;
    for (let left = missed; left > 0; left--) this.speeds.push(left === 1 ? speed : 0);
    this.speeds.splice(0, this.speeds.length - SPEED_SAMPLES);
  }

  #settings(): DownloadSettings {
    const { settings } = this.#storage.preferences;
    return {
      connections: this.#connections ?? settings.connections,
      retries: settings.retries,
      connectMs: settings.connectSeconds * 1000,
      silenceMs: settings.silenceSeconds * 1000,
      limits: [...this.lane.limits, this.#limit],
    };
  }
}
