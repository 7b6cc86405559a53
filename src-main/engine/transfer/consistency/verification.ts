// Checks a whole part file against what is known of it.
import type { ByteRange, Checksum } from '../../../../src-shared/contract/download.ts';
import type { Pieces } from '../../../../src-shared/contract/request.ts';
import type { Task } from '../../../../src-shared/task/index.ts';
import { hashRange } from '../../files/hashing.ts';
import type { PartFile } from '../../files/part-file.ts';

export interface Piece extends ByteRange {
  index: number;
}

/** Lets the attempt run a task as its own: cancelled with it, and with its progress shown. */
export type RunHashing = (hashing: Task<string, number>) => PromiseLike<string>;

export async function hasChecksum(
  file: PartFile,
  range: ByteRange,
  { algorithm, hex }: Checksum,
  run: RunHashing,
): Promise<boolean> {
  return (await run(hashRange(await file.flush(), algorithm, range))) === hex;
}

export async function badPieces(
  file: PartFile,
  size: number,
  { algorithm, length, hexes }: Pieces,
  run: RunHashing,
): Promise<Piece[]> {
  const bad = [];
  for (const [index, hex] of hexes.entries()) {
    const range = { start: Math.min(size, index * length), end: Math.min(size, (index + 1) * length) };
    if (!(await hasChecksum(file, range, { algorithm, hex }, run))) bad.push({ ...range, index });
  }
  return bad;
}
