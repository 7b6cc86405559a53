import type * as v from 'valibot';
import type { Commands } from '../../../src-shared/contract/commands.ts';
import type { Storage } from '../queue/jobs.ts';
import type { Queue } from '../queue/queue.ts';

/** What a command works on. */
export interface Context extends Storage {
  queue: Queue;
  /** Those that this engine finished for one that was killed. Whoever asked for them has not heard yet. */
  recovered: Set<string>;
  /** Where a remote caller may write, besides the default folder. Null for a caller who may write anywhere. */
  allowedFolders: readonly string[] | null;
}

export type Argument<Name extends keyof Commands> = v.InferOutput<Commands[Name]['argument']>;
