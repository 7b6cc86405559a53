// Verifies a completely downloaded part file against a checksum, or against a Metalink's piece hashes.
import type { ByteRange, Checksum } from '../../../../src-shared/contract/download.ts';
import type { Pieces } from '../../../../src-shared/contract/request.ts';
import type { Task } from '../../../../src-shared/task/index.ts';
import { hashRange } from '../../files/hashing.ts';
import type { PartFile } from '../../files/part-file.ts';

/** A range of the file that has a hash of its own. */
export interface Piece extends ByteRange {
  index: number;
}

/** Runs a hashing task so that it reports its progress and is cancelled with the download. Resolves with the hex digest. */
export type RunHashing = (hashing: Task<string, number>) => PromiseLike<string>;

/** Whether the bytes in `range` hash to the given checksum. */
export async function matchesChecksum(
  file: PartFile,
  range: ByteRange,
  { algorithm, hex }: Checksum,
  run: RunHashing,
): Promise<boolean> {
  const handle = await file.flush();
  const actual = await run(hashRange(handle, algorithm, range));
  return actual === hex;
}

/** The pieces whose bytes do not match their hashes. */
export async function findBadPieces(
  file: PartFile,
  size: number,
  { algorithm, length, hexes }: Pieces,
  run: RunHashing,
): Promise<Piece[]> {
  const bad = [];
  for (const [index, hex] of hexes.entries()) {
    const range = { start: Math.min(size, index * length), end: Math.min(size, (index + 1) * length) };
    const matches = await matchesChecksum(file, range, { algorithm, hex }, run);
    if (!matches) bad.push({ ...range, index });
  }
  return bad;
}
