// The engine's side of a torrent's exchange with peers and web seeds.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { DownloadError, toFailure } from '../../../../src-shared/contract/download-error.ts';
import type { Failure } from '../../../../src-shared/contract/failure.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { SpeedMeter } from '../../network/speed-meter.ts';
import type { Job } from '../protocol.ts';
import { isTransient } from '../transient-errors.ts';
import type { Block, Call, FromWorker, PeerStatus, WorkerOptions } from './messages.ts';
import type { Storage } from './storage.ts';
import { SwarmThread } from './swarm-thread.ts';
import type { WebSeed } from './web-seed.ts';

/** Receiving is held while more than this waits for the disk, since the library does not slow down by itself. */
const MAX_QUEUED_BYTES = 32 * 1024 ** 2;
/** Receiving is held while it is this far ahead of a speed limit, as it gets when other downloads share the limit. */
const MAX_LIMIT_LEAD_MS = 1000;
const SPEED_WINDOW_MS = 2000;
const WEB_SEED_BACKOFF = { firstMs: 500, maxMs: 10_000 };
/** When the last web seed fails and there is no tracker, the DHT gets this long to find a peer. */
const DHT_GRACE_MS = 10_000;

export class Swarm {
  peers: PeerStatus[] = [];
  /** Bytes a second. */
  speed = 0;
  readonly #job: Job;
  readonly #thread: SwarmThread;
  readonly #hasTrackers: boolean;
  readonly #onStatus: () => void;
  readonly #meter = new SpeedMeter(performance.now());
  /** Rejected with the error that ends the exchange, or cancelled by `close`. */
  readonly #ending = Task.withResolvers<never>();
  readonly #signal: AbortSignal;
  /** The web seeds that have failed, with the timers that add them again. */
  readonly #retryTimers = new Map<WebSeed, Task<void, unknown>>();
  #storage: Storage | undefined;
  #webSeeds: WebSeed[] = [];
  #rate: number | undefined;
  #lastConnectedAt = performance.now();
  #onMetainfo: ((file: Buffer) => void) | undefined;
  #onComplete: (() => void) | undefined;

  /** Starts to look for peers at once. `onStatus` is called a few times a second. */
  constructor(job: Job, options: WorkerOptions, signal: AbortSignal, onStatus: () => void) {
    this.#job = job;
    this.#hasTrackers = options.trackers.length > 0;
    this.#onStatus = onStatus;
    this.#signal = signal;
    signal.addEventListener('abort', () => this.#ending.task.cancel());
    this.#ending.task.catch(() => undefined);
    this.#thread = new SwarmThread(options, {
      onMessage: (message) => this.#handle(message),
      onFault: (error) => this.fail(error),
    });
  }

  get msWithoutPeers(): number {
    return performance.now() - this.#lastConnectedAt;
  }

  /** For a magnet link: resolves with the `.torrent` file that peers send. */
  metainfo(): Promise<Buffer> {
    return this.#waitFor((resolve) => (this.#onMetainfo = resolve));
  }

  /** Resolves once `storage` has every piece that it wants. */
  download(storage: Storage, webSeeds: WebSeed[]): Promise<void> {
    this.#storage = storage;
    this.#webSeeds = webSeeds;
    this.#applyLimits(0);
    this.#thread.send({ type: 'select', pieces: storage.layout.wantedPieces });
    for (const { url } of webSeeds) this.#thread.send({ type: 'add-web-seed', url });
    return this.#waitFor((resolve) => (this.#onComplete = resolve));
  }

  /** Makes `metainfo` or `download` reject. */
  fail(error: unknown): void {
    this.#ending.reject(error);
  }

  async close(): Promise<void> {
    this.#ending.task.cancel();
    for (const timer of this.#retryTimers.values()) timer.cancel();
    await this.#thread.close();
  }

  #waitFor<T>(subscribe: (resolve: (value: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#signal.throwIfAborted();
      this.#ending.task.catch(reject);
      subscribe(resolve);
    });
  }

  #handle(message: FromWorker): void {
    switch (message.type) {
      case 'metainfo':
        return this.#onMetainfo?.(Buffer.from(message.file));
      case 'status':
        return this.#observe(message.received, message.peers);
      case 'banned':
        return this.#drop(message.address, { code: 'different-file', detail: 'it sent a corrupt piece' });
      case 'call':
        this.#answer(message.call).then(
          (bytes) => this.#thread.send({ type: 'reply', id: message.id, bytes }),
          (error: unknown) => this.fail(error),
        );
    }
  }

  async #answer(call: Call): Promise<Uint8Array | null> {
    const storage = this.#storage;
    if (!storage) return null;
    if (call.method === 'write') {
      await storage.write(call.index, call.piece);
      if (storage.isComplete) this.#onComplete?.();
      return new Uint8Array();
    }
    const range = rangeOf(call.block, storage);
    if (!range) return null;
    if (call.method === 'read') return storage.read(call.block.index, range);
    const webSeed = this.#webSeeds.find(({ url }) => url === call.webSeed);
    if (!webSeed) return null;
    return webSeed.read(range, this.#job.settings(), this.#signal).catch((error: unknown) => {
      this.#retryOrDrop(webSeed, error);
      return null;
    });
  }

  /** The worker disconnects a web seed that fails, so that other peers can take over its pieces meanwhile. */
  #retryOrDrop(webSeed: WebSeed, error: unknown): void {
    if (this.#signal.aborted || webSeed.dropped || this.#retryTimers.has(webSeed)) return;
    if (!isTransient(error, webSeed.received > 0) || webSeed.failures >= this.#job.settings().retries)
      return this.#drop(webSeed.url, toFailure(error));
    const backoffMs = Math.min(WEB_SEED_BACKOFF.maxMs, WEB_SEED_BACKOFF.firstMs * 2 ** webSeed.failures++);
    const addAgain = (): void => {
      this.#retryTimers.delete(webSeed);
      this.#thread.send({ type: 'add-web-seed', url: webSeed.url });
    };
    this.#retryTimers.set(webSeed, Task.delay(error.retryAfterMs || backoffMs).then(addAgain));
  }

  #drop(address: string, failure: Failure): void {
    const webSeed = this.#webSeeds.find(({ url }) => url === address);
    if (webSeed) webSeed.dropped = failure;
    this.#job.store.log({ what: 'source-dropped', host: webSeed?.host ?? address, failure });
  }

  #observe(received: number, peers: PeerStatus[]): void {
    const now = performance.now();
    this.peers = peers;
    this.#meter.bytes += received;
    this.#meter.sample(now);
    this.speed = Math.round(this.#meter.speed(now, SPEED_WINDOW_MS));
    this.#applyLimits(received);
    if (peers.length > 0) this.#lastConnectedAt = now;
    else if (this.msWithoutPeers > DHT_GRACE_MS) this.#failIfNoSourceIsLeft();
    this.#onStatus();
  }

  /** A torrent that relies on web seeds alone fails with them. Any other waits for peers. */
  #failIfNoSourceIsLeft(): void {
    const failure = this.#webSeeds[0]?.dropped;
    if (failure && !this.#hasTrackers && this.#webSeeds.every(({ dropped }) => dropped))
      this.fail(new DownloadError(failure.code, failure.detail));
  }

  /** Charges the received bytes to the speed limits, and tells the worker how fast it may go on. */
  #applyLimits(received: number): void {
    const { limits } = this.#job.settings();
    const leadMs = Math.max(0, ...limits.map((limit) => limit.reserve(received, performance.now())));
    const mustHold = leadMs > MAX_LIMIT_LEAD_MS || (this.#storage?.queuedBytes ?? 0) > MAX_QUEUED_BYTES;
    const rate = mustHold ? 0 : Math.min(...limits.map((limit) => limit.rate ?? Infinity));
    if (rate !== this.#rate) this.#thread.send({ type: 'limit', rate });
    this.#rate = rate;
  }
}

/** Where a block lies in the torrent. Undefined if it reaches past its piece, as a peer's request may. */
function rangeOf({ index, offset, length }: Block, { layout }: Storage): ByteRange | undefined {
  const piece = layout.pieceRange(index);
  const start = piece.start + offset;
  return start + length <= piece.end ? { start, end: start + length } : undefined;
}
