// What the engine and a torrent's worker thread say to each other. The worker talks to peers and trackers. The engine
// does all else: the disk, the checkpoints and the requests to web seeds.

/** Which torrent to exchange, and where its peers are found. */
export interface SwarmConfig {
  infoHash: string;
  trackers: string[];
  /** Peers to try besides those that are discovered, as `host:port`. */
  peers: string[];
  /** Null while only a magnet link is known. The worker then gets the metainfo from peers. */
  known: {
    info: Uint8Array;
    isPrivate: boolean;
    /** The bitfield of the pieces that are on the disk. */
    pieces: Uint8Array;
  } | null;
}

export interface WorkerOptions extends SwarmConfig {
  portMapping: boolean;
}

/** A range of bytes within one piece. */
export interface Block {
  index: number;
  offset: number;
  length: number;
}

/** What the worker asks of the engine, which sends a reply to each. */
export type Call =
  | { method: 'write'; index: number; piece: Uint8Array }
  /** `upload` reads a block for a peer, and `read` for the library's own check of what is stored. */
  | { method: 'read' | 'upload'; block: Block }
  | { method: 'fetch'; webSeed: string; block: Block };

export interface PeerStatus {
  /** A peer's `host:port`, or a web seed's URL. */
  address: string;
  /** Bytes a second, in both directions together. */
  speed: number;
}

export type FromWorker =
  | { type: 'call'; id: number; call: Call }
  | { type: 'metainfo'; file: Uint8Array }
  /** `received` counts every byte from peers and web seeds since the last status. */
  | { type: 'status'; received: number; peers: PeerStatus[] }
  | { type: 'banned'; address: string };

export type ToWorker =
  /** `bytes` is null if the call failed. */
  | { type: 'reply'; id: number; bytes: Uint8Array | null }
  | { type: 'select'; pieces: number[] }
  | { type: 'add-web-seed'; url: string }
  /** Bytes a second, or Infinity. */
  | { type: 'limit'; rate: number }
  /** The worker tells the trackers that it leaves, and then exits. */
  | { type: 'stop' };

/** The transfer list that moves `bytes` to the other thread without a copy, if no other view can share their buffer. */
export function transferListFor(bytes: Uint8Array | null): ArrayBuffer[] {
  return bytes?.buffer instanceof ArrayBuffer && bytes.length === bytes.buffer.byteLength
    ? [bytes.buffer]
    : [];
}
