// What the way a connection ended says about its source and the file.
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { Connection } from './connection.ts';
import type { PartialDownload } from './partial-download.ts';
import type { ConsistencyChecker } from './consistency/consistency-checker.ts';
import { MismatchError, isTransient } from './errors.ts';
import type { Mirror } from './mirror.ts';

export interface OutcomeContext {
  partial: PartialDownload;
  checker: ConsistencyChecker;
  mirrors: Mirror[];
  /** Those that are still open. */
  connections: Connection[];
}

/** Its reply ran to its end, which may still be too early. */
export function handleResponseEnd(context: OutcomeContext, connection: Connection): void {
  const { version, downloaded } = context.partial;
  const position = connection.incoming?.start ?? 0;
  const ending = connection.response?.ending;
  if (version && ending !== 'range') {
    if (position >= (version.size ?? downloaded.end)) return void (version.size = position);
    const hasShrunk = ending === 'file' && version.size === null;
    handleConnectionError(
      context,
      connection,
      hasShrunk ? new MismatchError() : new DownloadError('connection-lost', 'the reply ended early'),
    );
  } else if (connection.newBytes === 0) {
    handleConnectionError(
      context,
      connection,
      new DownloadError('bad-response', 'it did not hold the bytes asked for'),
    );
  }
}

/** Throws what no other connection could make up for. */
export function handleConnectionError(context: OutcomeContext, connection: Connection, error: unknown): void {
  const { mirror, meter, request } = connection;
  const { partial, checker, mirrors, connections } = context;
  if (error instanceof MismatchError) return checker.resolveMismatch(mirror, error);
  if (!(error instanceof DownloadError)) throw error;
  if (connection.newBytes > 0 || partial.downloaded.has(connection.firstAssignedByte) || partial.isComplete)
    return;
  if (meter.bytes > 0 && meter.bytes <= mirror.overlapBytes) {
    // Its replies are too short to get past the overlap.
    mirror.overlapBytes = meter.bytes < mirror.overlapBytes ? meter.bytes >> 1 : 0;
    return;
  }
  const remaining = connections.filter((other) => other.mirror === mirror).length;
  const wasAlone = request.mayFallBack && remaining === 0;
  const isFinal = !isTransient(error, partial.version !== undefined);
  // Only a request that was made alone shows that the source itself is failing.
  mirror.refused(error, performance.now(), wasAlone ? 0 : Math.max(1, remaining));
  if (isFinal && wasAlone) checker.drop(mirror, error);
  if (isFinal && mirror.responseCount === 1 && partial.version && mirrors.length === 1) {
    partial.version.resumable = false;
  }
}
