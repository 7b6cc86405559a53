// Gets a download going again after its link has been down. TCP doubles its waits during an outage, so old connections
// can stay silent for seconds after the link is back. New ones are tried at short intervals instead.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import type { Connection } from '../connection.ts';
import type { Mirror } from '../mirror.ts';
import { maxConnectionsOf, type ConnectionPlan } from './connection-plan.ts';
import { isReplaceable } from './patience.ts';
import { expectedResponseMs, stallTimeoutMs } from './speed-estimator.ts';

/** How often a new connection is tried. Trying costs the server nothing while it cannot be reached. */
const PROBE_INTERVAL_MS = 250;
/** A probe that has not connected in this long is replaced. TCP would repeat its first packet only after a second. */
const MIN_PROBE_LIFETIME_MS = 700;
/** Several probes can succeed at once, so each asks for little. */
const PROBE_BYTES = 64 * 1024;

const isConnecting = ({ sentAt }: Connection): boolean => sentAt === undefined;

/** Whether nothing arrives from a mirror that was working, and a new connection to it does not get through either. */
export function isLinkDown(mirror: Mirror, connections: Connection[], now: number): boolean {
  if (!mirror.honoursRanges || now - mirror.heardAt < stallTimeoutMs(mirror)) return false;
  if (!connections.every((connection) => isReplaceable(connection) && !connection.isBusy)) return false;
  const connectMs = Math.max(PROBE_INTERVAL_MS, 3 * mirror.minRoundTripMs);
  return connections.some((each) => isConnecting(each) && now - each.requestedAt > connectMs);
}

/** Keeps fresh connection attempts under way. `gap` is the first missing range, and `allowed` the user's setting. */
export function planProbes(
  mirror: Mirror,
  connections: Connection[],
  gap: ByteRange,
  allowed: number,
  now: number,
): ConnectionPlan {
  const plan: ConnectionPlan = { close: [], trim: [], open: [] };
  const newest = connections.at(-1);
  const lifetimeMs = Math.max(MIN_PROBE_LIFETIME_MS, 2 * expectedResponseMs(mirror));
  const ageOf = ({ requestedAt }: Connection): number => now - requestedAt;
  // A probe that has just connected shows that the link is back, and its response is awaited.
  if (newest && ageOf(newest) < (isConnecting(newest) ? PROBE_INTERVAL_MS : lifetimeMs)) return plan;

  // The oldest attempt is left to run into the connect timeout, which ends the wait.
  const [, ...probes] = connections.filter(isConnecting);
  plan.close = probes.filter((probe) => ageOf(probe) > lifetimeMs);
  const surplus = connections.length - plan.close.length + 1 - Math.min(allowed, maxConnectionsOf(mirror));
  const stalled = connections.filter((each) => !isConnecting(each) && ageOf(each) > lifetimeMs).reverse();
  if (surplus > stalled.length) return plan;

  plan.close.push(...stalled.slice(0, Math.max(0, surplus)));
  const assigned = { start: gap.start, end: Math.min(gap.end, gap.start + PROBE_BYTES) };
  plan.open.push({ mirror, assigned, isBackup: true });
  return plan;
}
