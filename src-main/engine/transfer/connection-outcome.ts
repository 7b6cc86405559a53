// Updates what is known about a mirror and the file from the way in which a connection ended.
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { Connection } from './connection.ts';
import type { PartialDownload } from './partial-download.ts';
import type { ConsistencyChecker } from './consistency/consistency-checker.ts';
import { isTransient } from '../protocols/transient-errors.ts';
import { MismatchError } from './errors.ts';
import type { Mirror } from './mirror.ts';

export interface OutcomeContext {
  partial: PartialDownload;
  checker: ConsistencyChecker;
  mirrors: Mirror[];
  /** The connections that are still open. */
  connections: Connection[];
}

const wrongRange = (): DownloadError =>
  new DownloadError('bad-response', 'it did not hold the bytes asked for');

/** Handles a response that ended without an error, which can still be too early. Throws as handleConnectionError does. */
export function handleResponseEnd(context: OutcomeContext, connection: Connection): void {
  const { version, downloaded } = context.partial;
  const position = connection.incoming?.start ?? 0;
  const ending = connection.response?.ending;
  if (!version || ending === 'range') {
    if (connection.newBytes > 0) return;
    handleConnectionError(context, connection, wrongRange());
    return;
  }

  // This response should have run to the end of the file. Where the size was unknown, its end gives the size.
  if (position >= (version.size ?? downloaded.end)) {
    version.size = position;
    return;
  }
  const fileHasShrunk = ending === 'file' && version.size === null;
  const error = fileHasShrunk
    ? new MismatchError()
    : new DownloadError('connection-lost', 'the reply ended early');
  handleConnectionError(context, connection, error);
}

/**
 * Handles a connection that was closed because its response had nothing more to give. If that response began after the
 * bytes that were requested, it counts as a failure: the same request would otherwise be repeated without end.
 */
export function handleEarlyClose(context: OutcomeContext, connection: Connection): void {
  const { response, firstAssignedByte } = connection;
  if (response && response.range.start > firstAssignedByte)
    handleConnectionError(context, connection, wrongRange());
}

function stageOf({ isAnswered, sentAt }: Connection): Mirror['lastFailure'] {
  if (isAnswered) return 'reading';
  return sentAt === undefined ? 'connecting' : 'requesting';
}

/** Records a failed connection against its mirror. Throws if other connections cannot make up for the error. */
export function handleConnectionError(context: OutcomeContext, connection: Connection, error: unknown): void {
  const { mirror, meter, request } = connection;
  const { partial, checker, mirrors, connections } = context;
  if (error instanceof MismatchError) {
    // A file that is generated for each request differs each time. The response that has got further may yet go on.
    const isSpare = connection.isBackup && connection.newBytes === 0 && !partial.version?.resumable;
    if (isSpare && connections.some(({ incoming }) => incoming)) return;
    checker.resolveMismatch(mirror, error);
    return;
  }
  if (!(error instanceof DownloadError)) throw error;
  // Winch closed the connection itself, because the machine's network changed. Another can be opened at once.
  if (error.detail.startsWith('ENETRESET ')) return;
  mirror.lastFailure = stageOf(connection);

  // A connection that made progress, or that is no longer needed, does not count against its mirror.
  const isUnneeded = partial.downloaded.has(connection.firstAssignedByte) || partial.isComplete;
  if (connection.newBytes > 0 || isUnneeded) return;

  // If the mirror's responses break off within the overlap, they only bring new bytes once the overlap is smaller.
  if (meter.bytes > 0 && meter.bytes <= mirror.overlapBytes) {
    mirror.overlapBytes = meter.bytes < mirror.overlapBytes ? Math.floor(meter.bytes / 2) : 0;
    return;
  }

  // Only a request that was made alone shows that the mirror is failing. Any other may have hit a connection limit.
  const stillOpen = connections.filter((other) => other.mirror === mirror).length;
  const wasAlone = request.mayFallBack && stillOpen === 0;
  const isPermanent = !isTransient(error, partial.version !== undefined);
  mirror.onRefusal(error, performance.now(), wasAlone ? 0 : Math.max(1, stillOpen));
  if (isPermanent && wasAlone) checker.dropMirror(mirror, error);

  const isSingleUseLink = isPermanent && mirror.responseCount === 1 && mirrors.length === 1;
  if (isSingleUseLink && partial.version) partial.version.resumable = false;
}
