// The first message in each direction on the IPC socket, between a client and the process that runs the engine.
import { createHash, timingSafeEqual } from 'node:crypto';
import * as v from 'valibot';

/** Increase this whenever an older engine would misread a newer client. */
export const PROTOCOL_VERSION = 1;

export const clientHandshakeSchema = v.object({
  token: v.string(),
  /** The caller's transport. The key is kept as released versions spell it, since they may attach too. */
  carrier: v.picklist(['window', 'local', 'remote']),
  allowedFolders: v.optional(v.array(v.string())),
});

export const ownerHandshakeSchema = v.object({ token: v.string(), protocol: v.number() });

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Compares in constant time. The tokens are hashed first because `timingSafeEqual` needs equal lengths. */
export const isSameToken = (one: string, other: string): boolean =>
  timingSafeEqual(digest(one), digest(other));
