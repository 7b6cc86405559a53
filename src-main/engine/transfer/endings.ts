// What the way a connection ended says about its source and the file.
import { DownloadError } from '../download-error.ts';
import type { Connection } from './connection.ts';
import type { Draft } from './draft.ts';
import type { Referee } from './referee.ts';
import { Disagreement, mayPass } from './setbacks.ts';
import type { Supplier } from './supplier.ts';

export interface Scene {
  draft: Draft;
  referee: Referee;
  suppliers: Supplier[];
  /** Those that are still open. */
  connections: Connection[];
}

/** Its reply ran to its end, which may still be too early. */
export function judgeEnd(scene: Scene, connection: Connection): void {
  const { edition, held } = scene.draft;
  const position = connection.ahead?.start ?? 0;
  const ending = connection.reply?.ending;
  if (edition && ending !== 'range') {
    if (position >= (edition.size ?? held.end)) return void (edition.size = position);
    const hasShrunk = ending === 'file' && edition.size === null;
    judgeFailure(
      scene,
      connection,
      hasShrunk ? new Disagreement() : new DownloadError('connection-lost', 'the reply ended early'),
    );
  } else if (connection.newBytes === 0) {
    judgeFailure(scene, connection, new DownloadError('bad-response', 'it did not hold the bytes asked for'));
  }
}

/** Throws what no other connection could make up for. */
export function judgeFailure(scene: Scene, connection: Connection, error: unknown): void {
  const { supplier, meter, ask } = connection;
  const { draft, referee, suppliers, connections } = scene;
  if (error instanceof Disagreement) return referee.settle(supplier, error);
  if (!(error instanceof DownloadError)) throw error;
  if (connection.newBytes > 0 || draft.held.has(connection.purpose) || draft.isComplete) return;
  if (meter.bytes > 0 && meter.bytes <= supplier.seamBytes) {
    // Its replies are too short to get past the overlap.
    supplier.seamBytes = meter.bytes < supplier.seamBytes ? meter.bytes >> 1 : 0;
    return;
  }
  const remaining = connections.filter((other) => other.supplier === supplier).length;
  const wasAlone = ask.insist && remaining === 0;
  const isFinal = !mayPass(error, draft.edition !== undefined);
  // Only a request that was made alone shows that the source itself is failing.
  supplier.refused(error, performance.now(), wasAlone ? 0 : Math.max(1, remaining));
  if (isFinal && wasAlone) referee.drop(supplier, error);
  if (isFinal && supplier.answers === 1 && draft.edition && suppliers.length === 1) {
    draft.edition.resumable = false;
  }
}
