import bencode from 'bencode';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { SampleFile } from '../../../../servers/index.ts';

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

export const sample = (size: number, version = 1) => new SampleFile(size, version).bytes();
const hashes = (files: Record<string, Buffer>) =>
  Object.fromEntries(Object.entries(files).map(([at, bytes]) => [at, SampleFile.of(bytes).hash()]));

export function expectSaved({ folder }: { folder: string }, expected: Record<string, Buffer>) {
  const files = readdirSync(folder, { recursive: true }).filter((at) =>
    statSync(path.join(folder, at)).isFile(),
  );
  const saved = Object.fromEntries(files.map((at) => [at, readFileSync(path.join(folder, at))]));
  expect(hashes(saved)).toEqual(hashes(expected));
}

export const album = makeTorrent('Album', {
  'cover.jpg': sample(50_001, 2),
  'audio/100% #1 見積.flac': sample(70_003, 3),
  'audio/silence.flac': Buffer.alloc(0),
  'film.mkv': sample(200_000, 4),
});
