// The parts of webtorrent's interface that Winch uses. Its packages come without types.

declare module 'bittorrent-protocol' {
  import { EventEmitter } from 'node:events';

  /** One end of a connection that speaks the peer protocol. */
  export default class Wire extends EventEmitter {
    peerId: string;
    remoteAddress?: string;
    remotePort?: number;
    peerChoking: boolean;
    peerPieces: { get(index: number): boolean };
    /** The blocks that the peer has been asked for, and has not sent yet. */
    requests: { piece: number; offset: number; length: number }[];
    downloadSpeed(): number;
    uploadSpeed(): number;
    handshake(infoHash: string, peerId: string): void;
    bitfield(bits: Uint8Array): void;
    unchoke(): void;
    cancel(index: number, offset: number, length: number): void;
    setKeepAlive(isOn: boolean): void;
    destroy(): void;
  }
}

declare module 'parse-torrent' {
  export default function parseTorrent(file: Uint8Array): Promise<{ length: number }>;
}

declare module 'webtorrent' {
  import type Wire from 'bittorrent-protocol';
  import { EventEmitter } from 'node:events';

  export interface Torrent extends EventEmitter {
    wires: Wire[];
    pieces: unknown[];
    pieceLength: number;
    torrentFile: Uint8Array;
    /** Every byte that has come from peers, verified or not. */
    received: number;
    discovery?: { tracker: { update(): void } | null } | null;
    select(firstPiece: number, lastPiece: number): void;
    addWebSeed(connection: Wire & { connId: string }): void;
  }

  export default class WebTorrent extends EventEmitter {
    constructor(options: Record<string, unknown>);
    add(torrent: object, options: Record<string, unknown>): Torrent;
    /** Bytes a second, or -1 for no limit. */
    throttleDownload(rate: number): void;
    destroy(onDestroyed: () => void): void;
  }
}
