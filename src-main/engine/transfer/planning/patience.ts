// How long to wait for a silent server. The more a new request would lose, the longer the wait.
import type { Connection } from '../connection.ts';
import { expectedResponseMs } from './speed-estimator.ts';

/** A server may be building the file. With the default setting, this many times the allowed silence is four minutes. */
const PATIENCE_FACTOR = 12;
/** After this long the user is told of the wait, and a download that can resume sends a backup request. */
const NOTICEABLE_SILENCE_MS = 5000;
/** An additional request counts as refused once it has waited this many times the mirror's usual response time. */
const RESPONSE_TIMEOUT_FACTOR = 5;
/** Keeps that timeout from firing on ordinary jitter where the usual response time is very short. */
const MIN_RESPONSE_TIMEOUT_MS = 800;

/** The longest wait for a response, or for the next byte of a response that no other request can replace. */
export const patienceMs = (silenceMs: number): number => PATIENCE_FACTOR * silenceMs;

export const noticeableSilenceMs = (silenceMs: number): number => Math.min(NOTICEABLE_SILENCE_MS, silenceMs);

/** For how long the server has owed this connection a response or a byte. Zero while Winch itself is not reading. */
export function silenceOf(connection: Connection, now: number): number {
  const { isBusy, isStandby, isAnswered, incoming, sentAt, lastByteAt, throttledAt } = connection;
  if (incoming) return isBusy || isStandby ? 0 : now - Math.max(lastByteAt, throttledAt);
  return isAnswered || sentAt === undefined ? 0 : now - sentAt;
}

/** For how long all the connections that expect something of a server have been silent. Zero if there are none. */
export function silenceOfAll(connections: Connection[], now: number): number {
  const expecting = connections.filter(({ sentAt, isStandby }) => sentAt !== undefined && !isStandby);
  return expecting.length === 0 ? 0 : Math.min(...expecting.map((each) => silenceOf(each, now)));
}

/** Whether a new request could take up where this connection's response has got to. */
export function isReplaceable({ mirror, response }: Connection): boolean {
  return response?.ranged !== false && !mirror.isSpent && mirror.source.canRepeatRequest?.() !== false;
}

/** Whether a response has been silent for too long. */
export function hasTimedOut(connection: Connection, silenceMs: number, now: number): boolean {
  const allowedMs = isReplaceable(connection) ? silenceMs : patienceMs(silenceMs);
  return connection.incoming !== undefined && silenceOf(connection, now) > allowedMs;
}

/** Whether an additional request has waited too long. Some servers limit connections by never responding. */
export function isOverdue({ isAnswered, isBackup, requestedAt, mirror }: Connection, now: number): boolean {
  if (isAnswered || isBackup) return false;
  const timeoutMs = Math.max(MIN_RESPONSE_TIMEOUT_MS, RESPONSE_TIMEOUT_FACTOR * expectedResponseMs(mirror));
  // The timeout doubles with each refusal, in case the server is only slow.
  return now - requestedAt > timeoutMs * 2 ** mirror.refusals;
}
