// The entry point of the thread that joins a film. Joining takes seconds of CPU, which would hold up the engine.
import { parentPort, workerData } from 'node:worker_threads';
import { DownloadError, toFailure } from '../../../../src-shared/contract/download-error.ts';
import { messageOf } from '../../../../src-shared/message-of.ts';
import { asDiskError } from '../../files/disk-errors.ts';
import { HoleError } from './join/holes.ts';
import { joinFilm } from './join/join.ts';
import type { JoinPlan, JoinResult } from './join/plan.ts';

const plan = workerData as JoinPlan;

function describeError(cause: unknown): JoinResult {
  const error = asDiskError(cause, plan.folder);
  if (error instanceof HoleError) return { failure: toFailure(error), file: error.file };
  if (error instanceof DownloadError) return { failure: toFailure(error) };
  return { failure: { code: 'cannot-join', detail: messageOf(error).slice(0, 200) } };
}

void joinFilm(plan)
  .catch(describeError)
  .then((result) => parentPort?.postMessage(result));
