import { limits } from '../../src-shared/contract/limits.ts';

const MiB = 1024 ** 2;

/** The server immediately rejects anything that exceeds one of these limits. */
export const serverLimits = {
  headBytes: 16 * 1024,
  /** For a request's head and body to arrive. */
  requestMs: 60_000,
  /** Can be large, because messages are read only from authenticated clients. */
  sessionMessageBytes: limits.sessionMessageBytes,
  /** aria2's default. The secret is inside the request, so this much is read even from an unauthenticated client. */
  aria2RequestBytes: 2 * MiB,
  /** Counted across batches and multicalls, so that a short request cannot produce a huge response. */
  aria2CallsPerRequest: 10_000,
  /** Open WebSockets that have not yet sent aria2's secret. Beyond this number, the oldest is closed. */
  aria2UnauthenticatedSockets: 32,
  /** Room for the longest link with all the cookies that a browser keeps for a site. */
  extensionRequestBytes: MiB,
  /** A WebSocket that is this far behind in reading is dropped. */
  unsentBytes: 64 * MiB,
} as const;
