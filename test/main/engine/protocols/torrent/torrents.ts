import bencode from 'bencode';
import { createHash } from 'node:crypto';

const PIECE_LENGTH = 32 * 1024;
const sha1 = (bytes: Uint8Array) => createHash('sha1').update(bytes).digest();

/** A torrent of one file, or of a folder of files by their paths. `changes` replace fields of its info dictionary. */
export function makeTorrent(name: string, content: Buffer | Record<string, Buffer>, changes = {}) {
  const inFolder = Buffer.isBuffer(content) ? undefined : Object.entries(content);
  const files = Object.fromEntries(
    inFolder?.map(([at, bytes]) => [`${name}/${at}`, bytes]) ?? [[name, content]],
  );
  const joined = Buffer.concat(Object.values(files));
  const hashes = [];
  for (let at = 0; at < joined.length; at += PIECE_LENGTH)
    hashes.push(sha1(joined.subarray(at, at + PIECE_LENGTH)));
  const info = {
    name,
    'piece length': PIECE_LENGTH,
    pieces: Buffer.concat(hashes),
    ...(inFolder
      ? { files: inFolder.map(([at, bytes]) => ({ path: at.split('/'), length: bytes.length })) }
      : { length: joined.length }),
    ...changes,
  };
  return {
    /** By their paths from the download folder. */
    files,
    infoHash: sha1(bencode.encode(info)).toString('hex'),
    bytes: (fields = {}) => Buffer.from(bencode.encode({ ...fields, info })),
  };
}
