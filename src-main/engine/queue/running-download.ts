import type { Activity } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { SpeedLimit } from '../network/speed-limit.ts';
import type { Downloader } from '../protocols/downloader.ts';
import type { DownloadHandle, DownloadSettings, Job, Progress } from '../protocols/protocol.ts';
import type { Entry } from '../store/entry.ts';
import { extraSlotsAfter, isLarge, stageAfter, type SlotUsage } from './admission.ts';
import { accessFor } from './access.ts';
import { jobFor, type Storage } from './jobs.ts';
import type { Lane } from './lane.ts';

/** A download that retries for this long gives up its slot. It outlasts the first few back-offs of a short fault. */
const STALL_TIMEOUT_MS = 10_000;
/** One a second, for two minutes of the speed graph. */
const MAX_SPEED_SAMPLES = 120;

/** A download in one of these phases uses no connection, so after a while another may have its slot. */
function hasNoConnection(activity: Activity): boolean {
  if (activity.phase === 'waiting') return activity.reason !== 'slow-server';
  return activity.phase === 'retrying' || activity.phase === 'offline';
}

/** What a download may have of its own, instead of the settings. */
type SettingOverrides = Pick<
  Entry,
  'connections' | 'retries' | 'retryWaitSeconds' | 'connectSeconds' | 'silenceSeconds'
>;

interface RunnerCallbacks extends Pick<Job, 'namesToLeave'> {
  /** The download has freed its slot, or needs one again. */
  onSlotChange(): void;
}

/** A download that has been started, with what the queue tracks of it: its progress, its speeds and its use of a slot. */
export class RunningDownload implements SlotUsage {
  readonly id: string;
  readonly handle: DownloadHandle;
  /** Bytes a second, oldest first. */
  readonly speeds: number[] = [];
  lane: Lane;
  stage: SlotUsage['stage'] = 'fetching';
  large = false;
  progress: Progress | null = null;
  /** It has just recovered from a stall, during which another download may have been given its slot. */
  hasRecovered = false;
  readonly #storage: Storage;
  readonly #onSlotChange: () => void;
  readonly #limit = new SpeedLimit(null);
  #overrides: SettingOverrides;
  #stallTimer: Task<void> | null = null;
  #lastSampledSecond: number | null = null;

  constructor(
    storage: Storage,
    downloader: Downloader,
    entry: Entry,
    lane: Lane,
    { onSlotChange, namesToLeave }: RunnerCallbacks,
  ) {
    this.id = entry.id;
    this.lane = lane;
    this.#storage = storage;
    this.#onSlotChange = onSlotChange;
    this.#overrides = entry;
    this.#limit.rate = entry.speedLimit;
    const job = jobFor(storage, entry, { settings: () => this.#settings(), namesToLeave });
    this.handle = downloader.start(accessFor(storage, entry, lane.environment), job);
  }

  /** Applies the download's own limits and timeouts, which the user can change while it runs. */
  applyLimits(entry: Entry): void {
    this.#overrides = entry;
    this.#limit.rate = entry.speedLimit;
  }

  resumeIn(lane: Lane): void {
    this.lane = lane;
    this.stage = 'fetching';
    this.progress = null;
    this.handle.task.resume();
  }

  /** Records a progress report, and tells the queue if the download has freed its slot or needs one again. */
  observe(progress: Progress): void {
    const { activity } = progress;
    const previousStage = this.stage;
    this.progress = progress;
    this.#sampleSpeed(progress.speed);
    if (!this.large && isLarge(progress)) {
      this.large = true;
      this.lane.extraSlots = extraSlotsAfter(this.lane.extraSlots, 'large');
    }
    if (hasNoConnection(activity)) this.#startStallTimer(activity);
    else if (activity.phase !== 'connecting') this.cancelStallTimer();

    this.stage = stageAfter(previousStage, activity.phase);
    if (this.stage === previousStage) return;
    this.hasRecovered = previousStage === 'stalled' && this.stage === 'fetching';
    if (this.stage === 'done' && !this.large) {
      this.lane.extraSlots = extraSlotsAfter(
        this.lane.extraSlots,
        progress.isMultiplexed ? 'multiplexed' : 'small',
      );
    }
    this.#onSlotChange();
  }

  cancelStallTimer(): void {
    this.#stallTimer?.cancel();
    this.#stallTimer = null;
  }

  #startStallTimer(activity: Activity): void {
    // A download that already knows that it will wait longer than the timeout gives up its slot at once.
    const isLongWait = 'until' in activity && activity.until - Date.now() > STALL_TIMEOUT_MS;
    this.#stallTimer ??= Task.delay(isLongWait ? 0 : STALL_TIMEOUT_MS).then(() => {
      this.stage = 'stalled';
      this.#onSlotChange();
    });
  }

  /** Keeps the first speed of each second. A second without any report is recorded as zero. */
  #sampleSpeed(speed: number): void {
    const second = Math.floor(performance.now() / 1000);
    const elapsed = Math.min(second - (this.#lastSampledSecond ?? second - 1), MAX_SPEED_SAMPLES);
    if (elapsed === 0) return;
    this.#lastSampledSecond = second;
    const silentSeconds = new Array<number>(elapsed - 1).fill(0);
    this.speeds.push(...silentSeconds, speed);
    this.speeds.splice(0, this.speeds.length - MAX_SPEED_SAMPLES);
  }

  #settings(): DownloadSettings {
    const { settings } = this.#storage.preferences;
    const own = this.#overrides;
    return {
      connections: own.connections ?? settings.connections,
      retries: own.retries ?? settings.retries,
      retryWaitMs: own.retryWaitSeconds === null ? undefined : own.retryWaitSeconds * 1000,
      connectMs: (own.connectSeconds ?? settings.connectSeconds) * 1000,
      silenceMs: (own.silenceSeconds ?? settings.silenceSeconds) * 1000,
      findChecksums: settings.findChecksums,
      limits: [...this.lane.limits, this.#limit],
    };
  }
}
