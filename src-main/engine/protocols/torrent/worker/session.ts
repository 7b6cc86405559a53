// Runs one torrent in webtorrent, with Winch's storage, web seeds and bans in place of the library's.
import type Wire from 'bittorrent-protocol';
import parseTorrent from 'parse-torrent';
import WebTorrent, { type Torrent } from 'webtorrent';
import { Signal } from '../../../../../src-shared/signal/index.ts';
import { Task } from '../../../../../src-shared/task/index.ts';
import type { WorkerOptions } from '../messages.ts';
import { PieceSet } from '../piece-set.ts';
import { CorruptSenders } from './corrupt-senders.ts';
import type { EnginePort } from './engine-port.ts';
import { PieceStore } from './piece-store.ts';
import { peerIdOf, webSeedPeer } from './web-seed-peer.ts';

const STATUS_INTERVAL_MS = 100;
/** While there is no peer, the trackers are asked again at these growing intervals, since one may have been down. */
const REANNOUNCE = { firstMs: 5000, maxMs: 5 * 60_000 };
/** webtorrent tells of a corrupt piece only by this warning. */
const CORRUPT_PIECE_WARNING = /^Piece (\d+) failed verification$/;

/** The torrent in the form that webtorrent takes. */
export async function describeTorrent({ infoHash, trackers, peers, known }: WorkerOptions): Promise<object> {
  const announce = trackers.filter((url) => /^(?:https?|udp):\/\//i.test(url));
  const discovery = { infoHash, announce, peerAddresses: peers };
  if (!known) return discovery;
  const parsed = await parseTorrent(Buffer.concat([Buffer.from('d4:info'), known.info, Buffer.from('e')]));
  // On a resume webtorrent hashes a piece of each file. Only the engine needs to know the files, so it is told of one.
  const files = [{ name: infoHash, path: infoHash, offset: 0, length: parsed.length }];
  return { ...parsed, ...discovery, files };
}

export class Session {
  readonly #engine: EnginePort;
  readonly #client: WebTorrent;
  readonly #torrent: Torrent;
  readonly #ready: Promise<unknown>;
  readonly #corruptSenders = new CorruptSenders<Wire>();
  /** The addresses and the peer ids of the peers that have sent corrupt data. */
  readonly #banned = new Set<string>();
  readonly #webSeedsByPeerId = new Map<string, string>();
  #reportedBytes = 0;

  constructor(engine: EnginePort, description: object, { known, portMapping }: WorkerOptions) {
    const isPublic = !known?.isPrivate;
    this.#engine = engine;
    this.#client = new WebTorrent({
      dht: isPublic,
      utPex: isPublic,
      lsd: false,
      utp: false,
      natUpnp: portMapping,
      natPmp: portMapping,
      webSeeds: false,
      // With encryption on, webtorrent never tries the plain handshake, which is the only one that some peers know.
      secure: 0,
    });
    const store = new PieceStore(
      engine,
      known ? new PieceSet(known.pieces.slice()) : new Set(),
      (index, piece) => this.#ban(this.#corruptSenders.afterSuccess(index, piece)),
    );
    // Neither has a listener for 'error', so an error ends the worker and reaches the engine.
    this.#torrent = this.#client.add(description, {
      preloadedStore: store,
      storeCacheSlots: 0,
      bitfield: known?.pieces,
      deselect: true,
    });
    this.#ready = new Promise((resolve) => this.#torrent.once('ready', resolve));
    this.#torrent.once('metadata', () => {
      store.chunkLength = this.#torrent.pieceLength;
      if (!known) engine.send({ type: 'metainfo', file: this.#torrent.torrentFile });
    });
    this.#torrent.on('wire', (wire: Wire) => this.#admit(wire, store));
    this.#torrent.on('warning', (warning: Error) => {
      const index = CORRUPT_PIECE_WARNING.exec(warning.message)?.[1];
      if (index !== undefined) this.#ban(this.#corruptSenders.afterFailure(Number(index)));
    });
    Signal.interval(STATUS_INTERVAL_MS).subscribe(() => this.#sendStatus());
    this.#reannounceAfter(REANNOUNCE.firstMs);
  }

  /** `pieces` are in order. */
  async select(pieces: number[]): Promise<void> {
    await this.#ready;
    let first: number | undefined;
    for (const [position, index] of pieces.entries()) {
      first ??= index;
      if (pieces[position + 1] === index + 1) continue;
      this.#torrent.select(first, index);
      first = undefined;
    }
  }

  async addWebSeed(url: string): Promise<void> {
    await this.#ready;
    this.#webSeedsByPeerId.set(peerIdOf(url), url);
    this.#torrent.addWebSeed(webSeedPeer(url, this.#torrent.pieces.length, this.#engine));
  }

  limit(rate: number): void {
    this.#client.throttleDownload(rate === Infinity ? -1 : Math.ceil(rate));
  }

  stop(onStopped: () => void): void {
    this.#client.destroy(onStopped);
  }

  #addressOf({ peerId, remoteAddress, remotePort }: Wire): string {
    return this.#webSeedsByPeerId.get(peerId) ?? `${remoteAddress}:${remotePort}`;
  }

  #admit(wire: Wire, store: PieceStore): void {
    if (this.#banned.has(wire.peerId) || this.#banned.has(this.#addressOf(wire))) return wire.destroy();
    wire.on('piece', (index: number, offset: number, bytes: Uint8Array) => {
      if (index < this.#torrent.pieces.length && !store.has(index))
        this.#corruptSenders.noteBlock(wire, index, offset, bytes);
    });
  }

  #ban(wires: Wire[]): void {
    for (const wire of wires) {
      const address = this.#addressOf(wire);
      if (!this.#banned.has(address)) this.#engine.send({ type: 'banned', address });
      this.#banned.add(address).add(wire.peerId);
      wire.destroy();
    }
  }

  #sendStatus(): void {
    const { received, wires } = this.#torrent;
    const peers = wires.map((wire) => ({
      address: this.#addressOf(wire),
      speed: Math.round(wire.downloadSpeed() + wire.uploadSpeed()),
    }));
    this.#engine.send({ type: 'status', received: received - this.#reportedBytes, peers });
    this.#reportedBytes = received;
  }

  #reannounceAfter(delayMs: number): void {
    void Task.delay(delayMs).then(() => {
      const hasPeers = this.#torrent.wires.length > 0;
      if (!hasPeers) this.#torrent.discovery?.tracker?.update();
      this.#reannounceAfter(hasPeers ? delayMs : Math.min(2 * delayMs, REANNOUNCE.maxMs));
    });
  }
}
