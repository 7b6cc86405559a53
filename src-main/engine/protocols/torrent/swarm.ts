// The engine's side of a torrent's exchange with peers: it runs the worker, and answers its requests for stored blocks.
import type { ByteRange, ConnectionView } from '../../../../src-shared/contract/download.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import type { JobStore, Sharing } from '../protocol.ts';
import type { Layout } from './layout.ts';
import type { Block, Call, FromWorker, PeerStatus, SwarmConfig, ToWorker } from './messages.ts';
import { SwarmThread } from './swarm-thread.ts';
import { Uploads } from './uploads.ts';

/** The pieces that peers can be sent. */
export interface StoredPieces {
  readonly layout: Layout;
  /** Reads a range of the torrent that lies within piece `index`. */
  read(index: number, range: ByteRange): Promise<Buffer>;
}

/** What only a torrent that is downloading does with the worker's messages. */
export interface Receiver {
  write(index: number, piece: Uint8Array): Promise<void>;
  /** Resolves with null if the web seed fails. */
  fetch(webSeed: string, range: ByteRange): Promise<Buffer | null>;
  /** `bytes` have arrived since the last call. */
  observe(bytes: number): void;
  onBanned(address: string): void;
}

interface SwarmOptions {
  config: SwarmConfig;
  sharing: Sharing;
  store: Pick<JobStore, 'addUploaded'>;
  signal: AbortSignal;
  /** Called a few times a second. */
  onStatus(): void;
}

export class Swarm {
  peers: PeerStatus[] = [];
  stored: StoredPieces | undefined;
  receiver: Receiver | undefined;
  readonly hasTrackers: boolean;
  readonly #thread: SwarmThread;
  readonly #uploads: Uploads;
  readonly #signal: AbortSignal;
  readonly #onStatus: () => void;
  /** Rejected with the error that ends the exchange, or cancelled by `close`. */
  readonly #ending = Task.withResolvers<never>();
  #lastConnectedAt = performance.now();
  #onMetainfo: ((file: Buffer) => void) | undefined;

  /** Starts to look for peers at once. */
  constructor({ config, sharing, store, signal, onStatus }: SwarmOptions) {
    signal.throwIfAborted();
    this.hasTrackers = config.trackers.length > 0;
    this.#uploads = new Uploads(sharing.uploadLimit, (bytes) => store.addUploaded(bytes));
    this.#onStatus = onStatus;
    this.#signal = signal;
    signal.addEventListener('abort', () => this.#ending.task.cancel());
    this.#ending.task.catch(() => undefined);
    this.#thread = new SwarmThread(
      { ...config, portMapping: sharing.portMapping },
      { onMessage: (message) => this.#handle(message), onFault: (error) => this.fail(error) },
    );
  }

  get msWithoutPeers(): number {
    return performance.now() - this.#lastConnectedAt;
  }

  /** A peer is asked for scattered blocks, so it has no range of its own. */
  get connections(): ConnectionView[] {
    return this.peers.map(({ address, speed }, id) => ({
      id,
      host: /^https?:/.test(address) ? new URL(address).host : address,
      range: { start: 0, end: 0 },
      speed,
    }));
  }

  /** For a magnet link: resolves with the `.torrent` file that peers send. */
  metainfo(): Promise<Buffer> {
    return this.waitFor((resolve) => (this.#onMetainfo = resolve));
  }

  /** Waits for the event that `subscribe` listens for, and rejects if the exchange ends first. */
  waitFor<T>(subscribe: (resolve: (value: T) => void) => void): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#signal.throwIfAborted();
      this.#ending.task.catch(reject);
      subscribe(resolve);
    });
  }

  send(message: ToWorker): void {
    this.#thread.send(message);
  }

  /** Makes whatever waits for the swarm reject. */
  fail(error: unknown): void {
    this.#ending.reject(error);
  }

  async close(): Promise<void> {
    this.#ending.task.cancel();
    this.#uploads.close();
    await this.#thread.close();
  }

  #handle(message: FromWorker): void {
    switch (message.type) {
      case 'metainfo':
        return this.#onMetainfo?.(Buffer.from(message.file));
      case 'status':
        this.peers = message.peers;
        if (this.peers.length > 0) this.#lastConnectedAt = performance.now();
        this.#uploads.reportIfDue();
        this.receiver?.observe(message.received);
        return this.#onStatus();
      case 'banned':
        return this.receiver?.onBanned(message.address);
      case 'call':
        this.#answer(message.call).then(
          (bytes) => this.send({ type: 'reply', id: message.id, bytes }),
          (error: unknown) => this.fail(error),
        );
    }
  }

  async #answer(call: Call): Promise<Uint8Array | null> {
    const { stored, receiver } = this;
    if (!stored) return null;
    if (call.method === 'write') {
      await receiver?.write(call.index, call.piece);
      return receiver ? new Uint8Array() : null;
    }
    const range = rangeOf(call.block, stored.layout);
    if (!range) return null;
    if (call.method === 'fetch') return receiver?.fetch(call.webSeed, range) ?? null;
    if (call.method === 'upload') await this.#uploads.admit(call.block.length);
    return stored.read(call.block.index, range);
  }
}

/** Where a block lies in the torrent. Undefined if it reaches past its piece, as a peer's request may. */
function rangeOf({ index, offset, length }: Block, layout: Layout): ByteRange | undefined {
  const piece = layout.pieceRange(index);
  const start = piece.start + offset;
  return start + length <= piece.end ? { start, end: start + length } : undefined;
}
