import Wire from 'bittorrent-protocol';
import { createHash } from 'node:crypto';
import { PieceSet } from '../piece-set.ts';
import type { EnginePort } from './engine-port.ts';

type Respond = (error: null, bytes: Uint8Array) => void;

export const peerIdOf = (webSeed: string): string => createHash('sha1').update(webSeed).digest('hex');

/** Presents a web seed to webtorrent as a peer that has every piece. It disconnects when a request fails. */
export function webSeedPeer(url: string, pieceCount: number, engine: EnginePort): Wire & { connId: string } {
  const wire = new Wire();
  const everyPiece = PieceSet.empty(pieceCount);
  for (let index = 0; index < pieceCount; index++) everyPiece.add(index);

  wire.setKeepAlive(true);
  wire.once('handshake', (infoHash: string) => {
    wire.handshake(infoHash, peerIdOf(url));
    wire.bitfield(everyPiece.bits);
  });
  wire.once('interested', () => wire.unchoke());
  wire.on('request', (index: number, offset: number, length: number, respond: Respond) => {
    void engine
      .call({ method: 'fetch', webSeed: url, block: { index, offset, length } })
      .then((bytes) => (bytes ? respond(null, bytes) : wire.destroy()));
  });
  return Object.assign(wire, { connId: url });
}
