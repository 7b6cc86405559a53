// The first message in each direction.
import { createHash, timingSafeEqual } from 'node:crypto';
import * as v from 'valibot';

/** Raised whenever an older engine would misread a newer caller. */
export const PROTOCOL = 1;

export const helloSchema = v.object({
  token: v.string(),
  carrier: v.picklist(['window', 'local', 'remote']),
  allowedFolders: v.optional(v.array(v.string())),
});

export const welcomeSchema = v.object({ token: v.string(), protocol: v.number() });

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export const isSameToken = (one: string, other: string): boolean =>
  timingSafeEqual(digest(one), digest(other));
