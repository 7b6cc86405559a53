import { limits } from '../../src-shared/contract/limits.ts';

const MiB = 1024 ** 2;

/** Past one of these, the server refuses at once. */
export const serverLimits = {
  headBytes: 16 * 1024,
  /** For a request's head and body to arrive. */
  requestMs: 60_000,
  /** It is read only from a caller who has shown the token. */
  sessionMessageBytes: limits.sessionMessageBytes,
  /** What aria2 allows by default. Its secret is inside the request, so anyone can have this much read. */
  aria2RequestBytes: 2 * MiB,
  /** Over a request's batch and multicalls, so that a short request cannot draw a huge answer. */
  aria2CallsInARequest: 10_000,
  /** WebSockets that have yet to show aria2's secret. One more closes the oldest. */
  aria2Strangers: 32,
  /** Room for the longest link with all the cookies that a browser keeps for a site. */
  extensionRequestBytes: MiB,
  /** A WebSocket that is this far behind in reading is dropped. */
  unsentBytes: 64 * MiB,
} as const;
