// Fetches a torrent's missing pieces from its swarm and its web seeds, within the speed limits.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { DownloadError, toFailure } from '../../../../src-shared/contract/download-error.ts';
import type { Failure } from '../../../../src-shared/contract/failure.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { SpeedMeter } from '../../network/speed-meter.ts';
import type { Job } from '../protocol.ts';
import { isTransient, retryDelayMs } from '../transient-errors.ts';
import type { Storage } from './storage.ts';
import type { Receiver, Swarm } from './swarm.ts';
import type { WebSeed } from './web-seed.ts';

/** Receiving is held while more than this waits for the disk, since the library does not slow down by itself. */
const MAX_QUEUED_BYTES = 32 * 1024 ** 2;
/** Receiving is held while it is this far ahead of a speed limit, as it gets when other downloads share the limit. */
const MAX_LIMIT_LEAD_MS = 1000;
const SPEED_WINDOW_MS = 2000;
/** When the last web seed fails and there is no tracker, the DHT gets this long to find a peer. */
const DHT_GRACE_MS = 10_000;

interface Parts {
  job: Job;
  swarm: Swarm;
  storage: Storage;
  webSeeds: WebSeed[];
  signal: AbortSignal;
}

export class PieceReceiver implements Receiver {
  /** Bytes a second. */
  speed = 0;
  readonly #parts: Parts;
  readonly #meter = new SpeedMeter(performance.now());
  /** The web seeds that have failed, with the timers that add them again. */
  readonly #retryTimers = new Map<WebSeed, Task<void, unknown>>();
  #rate: number | undefined;
  #onComplete: (() => void) | undefined;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Resolves once the storage has every piece that it wants. */
  async receiveAll(): Promise<void> {
    const { swarm, storage, webSeeds } = this.#parts;
    swarm.stored = storage;
    swarm.receiver = this;
    this.#applyLimits(0);
    swarm.send({ type: 'select', pieces: storage.layout.wantedPieces });
    for (const { url } of webSeeds) swarm.send({ type: 'add-web-seed', url });
    try {
      await swarm.waitFor<void>((resolve) => (this.#onComplete = resolve));
    } finally {
      this.speed = 0;
      for (const timer of this.#retryTimers.values()) timer.cancel();
    }
  }

  async write(index: number, piece: Uint8Array): Promise<void> {
    const { storage } = this.#parts;
    await storage.write(index, piece);
    // This frees the piece at once. The engine makes little other garbage, so dozens would pile up before a collection.
    (piece.buffer as ArrayBuffer).transfer(0);
    if (storage.isComplete) this.#onComplete?.();
  }

  async fetch(url: string, range: ByteRange): Promise<Buffer | null> {
    const { job, signal } = this.#parts;
    const webSeed = this.#webSeedAt(url);
    if (!webSeed) return null;
    return webSeed.read(range, job.settings(), signal).catch((error: unknown) => {
      this.#retryOrDrop(webSeed, error);
      return null;
    });
  }

  observe(bytes: number): void {
    const now = performance.now();
    this.#meter.bytes += bytes;
    this.#meter.sample(now);
    this.speed = Math.round(this.#meter.speed(now, SPEED_WINDOW_MS));
    this.#applyLimits(bytes);
    if (this.#parts.swarm.msWithoutPeers > DHT_GRACE_MS) this.#failIfNoSourceIsLeft();
  }

  onBanned(address: string): void {
    this.#drop(address, { code: 'different-file', detail: 'it sent a corrupt piece' });
  }

  #webSeedAt(address: string): WebSeed | undefined {
    return this.#parts.webSeeds.find(({ url }) => url === address);
  }

  /** The worker disconnects a web seed that fails, so that other peers can take over its pieces meanwhile. */
  #retryOrDrop(webSeed: WebSeed, error: unknown): void {
    const { job, swarm, signal } = this.#parts;
    if (signal.aborted || webSeed.dropped || this.#retryTimers.has(webSeed)) return;
    const { retries, retryWaitMs } = job.settings();
    if (!isTransient(error, webSeed.received > 0) || webSeed.failures >= retries)
      return this.#drop(webSeed.url, toFailure(error));
    const delayMs = retryDelayMs(error, webSeed.failures, retryWaitMs);
    webSeed.failures++;
    const addAgain = (): void => {
      this.#retryTimers.delete(webSeed);
      swarm.send({ type: 'add-web-seed', url: webSeed.url });
    };
    this.#retryTimers.set(webSeed, Task.delay(delayMs).then(addAgain));
  }

  #drop(address: string, failure: Failure): void {
    const webSeed = this.#webSeedAt(address);
    if (webSeed) webSeed.dropped = failure;
    this.#parts.job.store.log({ what: 'source-dropped', host: webSeed?.host ?? address, failure });
  }

  /** A torrent that relies on web seeds alone fails with them. Any other waits for peers. */
  #failIfNoSourceIsLeft(): void {
    const { swarm, webSeeds } = this.#parts;
    const failure = webSeeds[0]?.dropped;
    if (failure && !swarm.hasTrackers && webSeeds.every(({ dropped }) => dropped))
      swarm.fail(new DownloadError(failure.code, failure.detail));
  }

  /** Charges the received bytes to the speed limits, and tells the worker how fast it may go on. */
  #applyLimits(received: number): void {
    const { job, swarm, storage } = this.#parts;
    const { limits } = job.settings();
    const leadMs = Math.max(0, ...limits.map((limit) => limit.reserve(received, performance.now())));
    const mustHold = leadMs > MAX_LIMIT_LEAD_MS || storage.queuedBytes > MAX_QUEUED_BYTES;
    const rate = mustHold ? 0 : Math.min(...limits.map((limit) => limit.rate ?? Infinity));
    if (rate !== this.#rate) swarm.send({ type: 'limit', rate });
    this.#rate = rate;
  }
}
