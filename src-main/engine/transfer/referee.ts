import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { ByteRanges } from '../byte-ranges.ts';
import { DownloadError, toFailure } from '../download-error.ts';
import type { Draft } from './draft.ts';
import { likenessOf, noValidators, refusalIn, type Edition } from './edition.ts';
import type { Job } from './job.ts';
import { compareAtOnce, compareInTurn, fetchSample, sampleRanges, type Sampling } from './samples.ts';
import { Disagreement, mayPass, Restart } from './setbacks.ts';
import type { Reply } from './source.ts';
import type { Supplier } from './supplier.ts';

/** A link whose validators all change more often than this has several servers behind it. */
const MOST_RETAGS = 2;

export interface Trial {
  supplier: Supplier;
  /** Rejects with a Disagreement if the supplier's bytes differ. */
  comparing: Task<unknown, unknown>;
}

/** Keeps to one edition in one file: it judges each reply, and decides who is wrong when bytes disagree. */
export class Referee {
  readonly #job: Job;
  readonly #draft: Draft;
  readonly #suppliers: Supplier[];
  /** Those whose validators did not settle it, in this attempt, and how far their check by samples has come. */
  readonly #doubted = new Map<Supplier, 'due' | 'running' | 'passed'>();
  /** Samples from a source whose validators vouch for them, fetched early so that the closing trial costs no time. */
  #early: { supplier: Supplier; samples: Map<number, Buffer> } | undefined;
  #retags = 0;

  constructor(job: Job, draft: Draft, suppliers: Supplier[]) {
    this.#job = job;
    this.#draft = draft;
    this.#suppliers = suppliers;
    // V8 takes a closure that is assigned to a property for long-lived, and would keep the whole transfer with it.
    draft.unproven = this.#unproven.bind(this);
  }

  /** Undefined after the link was replaced, until the new one has passed its trial. */
  get #author(): Supplier | undefined {
    return this.#suppliers.find(({ source }) => source.link === this.#draft.edition?.link);
  }

  beginAttempt(): void {
    this.#doubted.clear();
    this.#early = undefined;
    const author = this.#author;
    if (author) author.validators = this.#draft.edition?.validators;
  }

  vet(reply: Reply): void {
    const { name, keepPage, size } = this.#job;
    const refusal = refusalIn(reply, { edition: this.#draft.edition, name, keepPage });
    if (refusal) throw refusal;
    if (size !== null && reply.size !== null && !reply.encoding && reply.size !== size) {
      throw new DownloadError('different-file', `${reply.size} bytes instead of ${size}`);
    }
  }

  /** The first reply sets the edition. A later one that is not of it throws a Disagreement. */
  admit(reply: Reply, supplier: Supplier): void {
    const { edition, held } = this.#draft;
    if (!edition) return this.#adopt(reply, supplier);

    const likeness = likenessOf(reply, edition, supplier.validators);
    if (likeness === 'changed' || (reply.size ?? Infinity) < held.end) throw new Disagreement();
    if (likeness === 'retagged') {
      if (++this.#retags <= MOST_RETAGS) throw new Disagreement();
      supplier.validators = noValidators;
      if (supplier === this.#author) edition.validators = noValidators;
    }
    supplier.validators ??= reply.validators;
    if (likeness !== 'same' && !this.#doubted.has(supplier)) this.#doubted.set(supplier, 'due');
    edition.size ??= reply.size;
    edition.resumable ||= reply.ranged;
  }

  /** Starts comparing samples for each doubted supplier, once there are bytes from elsewhere to compare with. */
  startTrials(): Trial[] {
    return [...this.#doubted].flatMap(([supplier, stage]) => {
      const samples = stage === 'due' ? this.#samplesOf(this.#draft.held.without(supplier.contributed)) : [];
      if (samples.length === 0 || supplier.dropped) return [];
      this.#doubted.set(supplier, 'running');
      // What it does not answer now is left to the closing trial.
      return [
        {
          supplier,
          comparing: compareAtOnce(samples, this.#sampling(supplier)).then(() => this.#pass(supplier)),
        },
      ];
    });
  }

  /** Starts on the closing trial's samples, if only mirrors are in doubt. */
  prepareClosingTrial(): Task<unknown, unknown> | undefined {
    const { whole } = this.#draft;
    if (this.#early || this.#doubted.size === 0 || whole.end === Infinity) return undefined;
    const supplier = this.#author;
    if (!supplier?.honoursRanges || this.#doubted.has(supplier)) return undefined;
    const { samples } = (this.#early = { supplier, samples: new Map() });
    const fetchEarly = (range: ByteRange): Task<unknown> =>
      fetchSample(range, this.#sampling(supplier)).then(
        (bytes) => samples.set(range.start, bytes),
        () => undefined,
      );
    return Task.map(this.#samplesOf(new ByteRanges([whole])), fetchEarly, { concurrency: 1 });
  }

  /**
   * Samples of the whole file from its most trusted source, which show a change at any time during the attempt.
   * Resolves with false if bytes were given up. Rejects if the only source might answer later, but does not now.
   */
  closingTrial(): Task<boolean, unknown> {
    const alive = this.#suppliers.filter(({ dropped, answers }) => !dropped && answers > 0);
    const supplier = alive.find(({ reluctant }) => !reluctant) ?? alive[0];
    if (this.#doubted.size === 0 || !supplier) return Task.resolve(true);
    const fetched =
      this.#early?.supplier === supplier && !this.#doubted.has(supplier) ? this.#early.samples : undefined;
    const sampling = { ...this.#sampling(supplier), fetched };
    return compareAtOnce(this.#samplesOf(this.#draft.held), sampling)
      .then((unanswered) => compareInTurn(unanswered, sampling))
      .catch((error) => {
        // A link that is spent will never say, and the joints that were compared have to do.
        if (!(error instanceof DownloadError) || (mayPass(error, true) && alive.length === 1)) throw error;
      })
      .then(
        () => (this.#doubted.clear(), true),
        (error) => {
          if (!(error instanceof Disagreement)) throw error;
          this.settle(supplier, error);
          return false;
        },
      );
  }

  /** Drops the less trusted of the two sources, with its bytes. If the edition is that one's, throws a Restart. */
  settle(supplier: Supplier, { position }: Disagreement): void {
    const holder = this.#suppliers.find(({ contributed }) => contributed.has(position ?? -1)) ?? this.#author;
    const loser = holder && holder.rank > supplier.rank ? holder : supplier;
    if (loser === this.#author) throw new Restart('file-changed');
    this.drop(loser, new DownloadError('different-file', loser.source.host));
    this.#draft.forget(loser.contributed);
    this.#doubted.delete(loser);
  }

  /** The held bytes are kept and compared, but the user sees no progress until the reply has passed them. */
  noteStartOver(): void {
    this.#job.journal.log({ what: 'restarted', because: 'cannot-resume' });
  }

  drop(supplier: Supplier, error: DownloadError): void {
    supplier.dropped = error;
    if (this.#suppliers.length === 1) return;
    this.#job.journal.log({ what: 'source-dropped', host: supplier.source.host, failure: toFailure(error) });
  }

  #adopt(reply: Reply, supplier: Supplier): void {
    const { size, mediaType, encoding, ranged, checksum } = reply;
    const validators = this.#retags > MOST_RETAGS ? noValidators : reply.validators;
    const edition: Edition = {
      name: this.#job.name ?? reply.name,
      size,
      mediaType,
      encoding,
      resumable: ranged,
      link: supplier.source.link,
      validators,
      serverChecksum: checksum && { ...checksum, source: 'server' },
    };
    for (const each of this.#suppliers) each.validators = each === supplier ? validators : undefined;
    this.#draft.edition = edition;
    this.#job.journal.log({
      what: 'answered',
      host: supplier.source.host,
      size,
      resumable: ranged,
      mediaType,
    });
  }

  #samplesOf(ranges: ByteRanges): ByteRange[] {
    // The hashes of the pieces are a better judge than any source.
    const canSample = !this.#job.pieces && this.#suppliers.some(({ honoursRanges }) => honoursRanges);
    return canSample ? sampleRanges(ranges) : [];
  }

  #sampling(supplier: Supplier): Sampling {
    const vet = (reply: Reply): void => {
      this.vet(reply);
      this.admit(reply, supplier);
    };
    return { source: supplier.source, draft: this.#draft, tuning: this.#job.tuning(), vet };
  }

  #pass(supplier: Supplier): void {
    if (!this.#doubted.has(supplier)) return;
    this.#doubted.set(supplier, 'passed');
    const { edition } = this.#draft;
    if (!edition || this.#author) return;
    edition.link = supplier.source.link;
    edition.validators = supplier.validators ?? noValidators;
  }

  #unproven(): ByteRange[] {
    if (this.#doubted.size === 0) return [];
    const onTrial = [...this.#doubted].flatMap(([supplier, stage]) =>
      stage === 'running' ? [...supplier.contributed] : [],
    );
    // A note of the whole file would let the next attempt finish without the closing trial.
    const { end } = this.#draft.whole;
    return this.#draft.isComplete ? [...onTrial, { start: Math.max(0, end - 1), end }] : onTrial;
  }
}
