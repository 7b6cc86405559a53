// A copy of the checkpoint at the end of a large part file, by which the file is recognised without the database.
// The format is JSON, then the JSON's SHA-256, its length in 4 bytes (big-endian), and MAGIC.
import { createHash } from 'node:crypto';
import fs, { type FileHandle } from 'node:fs/promises';
import * as v from 'valibot';
import { countSchema } from '../../../src-shared/contract/request.ts';
import { readAt } from './read-at.ts';

const MAGIC = Buffer.from('WINCHPT1');
const HASH_BYTES = 32;
const LENGTH_BYTES = 4;
const FOOTER_BYTES = HASH_BYTES + LENGTH_BYTES + MAGIC.length;
/** Far more than any checkpoint takes. It keeps a damaged length from causing a huge read. */
const MAX_JSON_BYTES = 1024 ** 2;

const trailerSchema = v.object({
  name: v.string(),
  size: v.nullable(countSchema),
  encoding: v.nullable(v.string()),
  /** From `hashLink`. */
  linkHash: v.string(),
  validators: v.object({ etag: v.nullable(v.string()), modified: v.nullable(v.string()) }),
  written: v.array(v.object({ start: countSchema, end: countSchema })),
  fingerprint: v.string(),
});
export type Trailer = v.InferOutput<typeof trailerSchema>;

const sha256 = (data: string | Buffer): Buffer => createHash('sha256').update(data).digest();

/** A link may hold a token, and a part file may be read by others, so the trailer has only the link's hash. */
export const hashLink = (link: string): string => sha256(link).toString('base64');

export function encodeTrailer(trailer: Trailer): Buffer {
  const json = Buffer.from(JSON.stringify(trailer));
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32BE(json.length);
  return Buffer.concat([json, sha256(json), length, MAGIC]);
}

/** Whether a trailer, current or not, ends within these bytes. */
export const containsTrailer = (bytes: Buffer): boolean => bytes.includes(MAGIC);

/** Undefined if the file cannot be read, or does not end in a whole trailer. */
export async function readTrailer(file: string): Promise<Trailer | undefined> {
  let handle;
  try {
    handle = await fs.open(file, 'r');
    return await decode(handle);
  } catch {
    return undefined;
  } finally {
    await handle?.close();
  }
}

async function decode(file: FileHandle): Promise<Trailer | undefined> {
  const footerStart = (await file.stat()).size - FOOTER_BYTES;
  if (footerStart < 0) return undefined;
  const footer = await readAt(file, Buffer.alloc(FOOTER_BYTES), footerStart);
  if (!footer.subarray(HASH_BYTES + LENGTH_BYTES).equals(MAGIC)) return undefined;

  const length = footer.readUInt32BE(HASH_BYTES);
  if (length > Math.min(MAX_JSON_BYTES, footerStart)) return undefined;
  const json = await readAt(file, Buffer.alloc(length), footerStart - length);
  if (!sha256(json).equals(footer.subarray(0, HASH_BYTES))) return undefined;
  return v.parse(trailerSchema, JSON.parse(json.toString()));
}
