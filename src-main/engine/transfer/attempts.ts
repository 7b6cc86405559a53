import path from 'node:path';
import type { Activity } from '../../../src-shared/contract/download.ts';
import { DownloadError } from '../download-error.ts';
import { asDiskError } from '../files/disk-errors.ts';
import type { FolderNames } from '../files/folder-names.ts';
import type { Connection } from './connection.ts';
import { Draft } from './draft.ts';
import type { Edition } from './edition.ts';
import { Finisher } from './finisher.ts';
import type { Job, Saved, Tuning } from './job.ts';
import { Mending } from './mending.ts';
import { Referee } from './referee.ts';
import { asExpired, Restart } from './setbacks.ts';
import type { Source } from './source.ts';
import { Supplier } from './supplier.ts';
import { Swarm } from './swarm.ts';
import { under } from './under.ts';

/** With the time that a sync takes, a kill costs about a second of transfer. */
const CHECKPOINT_EVERY_MS = 750;
/** A file that differs each time is made for each request, and only one connection can fetch it whole. */
const RESTARTS_BEFORE_ONE_CONNECTION = 3;
const MOST_RESTARTS = 6;

/** Runs one attempt at a time, from the note to the final name, and keeps what must outlast each. */
export class Attempts {
  readonly draft: Draft;
  readonly suppliers: Supplier[];
  /** Resolves when the last attempt has noted its progress and let go of the file. */
  idle: Promise<unknown> = Promise.resolve();
  readonly #job: Job;
  readonly #names: FolderNames;
  readonly #referee: Referee;
  readonly #mending: Mending;
  #swarm: Swarm | undefined;
  #restarts = 0;

  constructor(job: Job, sources: Source[], names: FolderNames) {
    this.#job = job;
    this.#names = names;
    this.draft = new Draft(job);
    this.suppliers = sources.map((source, rank) => new Supplier(source, rank));
    this.#referee = new Referee(job, this.draft, this.suppliers);
    this.#mending = new Mending(job.journal, this.draft, this.suppliers, this.#referee);
  }

  get connections(): Connection[] {
    return this.#swarm?.connections ?? [];
  }

  get everAnswered(): boolean {
    return this.#job.note !== null || this.suppliers.some(({ answers }) => answers > 0);
  }

  /** Rejects with a DownloadError, or with a Restart or Refetch that the next attempt will carry out. */
  run(signal: AbortSignal, report: (activity: Activity) => void): Promise<Saved> {
    const attempt = this.idle
      .then(() => this.#attempt(signal, report))
      .catch((error: unknown) => this.#clearUpAfter(error))
      .catch((error: unknown) => Promise.reject(asDiskError(error, path.dirname(this.#job.partPath))))
      .finally(() => this.draft.close());
    this.idle = attempt.catch(() => undefined);
    return attempt;
  }

  /** After a pause, sources that had been given up may have recovered. */
  forgive(): void {
    for (const supplier of this.suppliers) if (!supplier.isDiscredited) supplier.dropped = undefined;
  }

  async #attempt(signal: AbortSignal, report: (activity: Activity) => void): Promise<Saved> {
    const { draft } = this;
    signal.throwIfAborted();

    const finisher = new Finisher({
      job: this.#job,
      draft,
      names: this.#names,
      signal,
      report,
      mending: this.#mending,
    });
    const arrived = draft.note?.finalPath && (await finisher.recover(draft.note, draft.note.finalPath));
    if (arrived) return arrived;

    await draft.open();
    signal.throwIfAborted();
    for (const supplier of this.suppliers) supplier.beginAttempt();
    this.#referee.beginAttempt();
    do if (!draft.isComplete) await this.#fill(signal, report);
    while (!(await under(signal, this.#referee.closingTrial())));
    report({ phase: 'saving' });
    return finisher.finish(draft.edition as Edition);
  }

  async #fill(signal: AbortSignal, report: (activity: Activity) => void): Promise<void> {
    const { draft, suppliers } = this;
    let checkpointAt = performance.now() + CHECKPOINT_EVERY_MS;
    const swarm: Swarm = (this.#swarm = new Swarm({
      draft,
      suppliers,
      referee: this.#referee,
      tuning: () => this.#tuning(),
      checksOverlap: this.#job.pieces === null,
      reviewed(hasAnswer) {
        report({ phase: hasAnswer ? 'receiving' : 'connecting' });
        if (performance.now() < checkpointAt) return;
        checkpointAt = performance.now() + CHECKPOINT_EVERY_MS;
        draft.checkpoint().catch((error: unknown) => swarm.fail(error));
      },
    }));
    try {
      await under(signal, swarm.task);
    } catch (error) {
      const hasWorked = draft.edition?.link === suppliers[0]?.source.link;
      throw error instanceof DownloadError && hasWorked ? asExpired(error) : error;
    }
  }

  #tuning(): Tuning {
    const tuning = this.#job.tuning();
    return this.#restarts < RESTARTS_BEFORE_ONE_CONNECTION ? tuning : { ...tuning, connections: 1 };
  }

  async #clearUpAfter(error: unknown): Promise<never> {
    const isUndecodable =
      error instanceof DownloadError && ['bad-encoding', 'expands-too-far'].includes(error.code);
    if (error instanceof Restart || isUndecodable) await this.draft.discard();
    if (!(error instanceof Restart)) throw error;

    if (++this.#restarts > MOST_RESTARTS) {
      if (error.because === 'file-changed')
        throw new DownloadError('file-keeps-changing', `${this.#restarts} times`);
      throw new DownloadError('disk-error', `something else keeps changing ${this.#job.partPath}`);
    }
    this.#job.journal.log({ what: 'restarted', because: error.because });
    this.forgive();
    throw error;
  }
}
