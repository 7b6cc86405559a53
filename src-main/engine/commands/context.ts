import type * as v from 'valibot';
import type { Commands } from '../../../src-shared/contract/commands.ts';
import type { Storage } from '../queue/jobs.ts';
import type { Queue } from '../queue/queue.ts';

/** The parts of the engine that a command uses, and the caller's permissions. */
export interface Context extends Storage {
  queue: Queue;
  /**
   * The ids of downloads that this engine completed at startup, because the previous engine was killed while
   * finishing them. The `get` command that requested them has not reported them yet.
   */
  recovered: Set<string>;
  /** Where a remote caller may write, besides the default folder. Null for a caller who may write anywhere. */
  allowedFolders: readonly string[] | null;
}

/** The type of a command's argument, after validation. */
export type Argument<Name extends keyof Commands> = v.InferOutput<Commands[Name]['argument']>;
