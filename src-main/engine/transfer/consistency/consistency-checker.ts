import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import { DownloadError, toFailure } from '../../../../src-shared/contract/download-error.ts';
import type { PartialDownload } from '../partial-download.ts';
import { compareVersion, noValidators, wrongContentError, type FileVersion } from './file-version.ts';
import type { Job } from '../../protocols/protocol.ts';
import { compareAtOnce, compareInTurn, fetchSample, sampleRanges, type Sampling } from './samples.ts';
import { MismatchError, isTransient, RestartError } from '../errors.ts';
import type { ResponseInfo } from '../../protocols/source.ts';
import type { Mirror } from '../mirror.ts';

/** A link whose validators all change more often than this has several servers behind it. */
const MOST_RETAGS = 2;

export interface SampleCheck {
  mirror: Mirror;
  /** Rejects with a Disagreement if the supplier's bytes differ. */
  comparing: Task<unknown, unknown>;
}

/** Keeps to one edition in one file: it judges each reply, and decides who is wrong when bytes disagree. */
export class ConsistencyChecker {
  readonly #job: Job;
  readonly #partial: PartialDownload;
  readonly #mirrors: Mirror[];
  /** Those whose validators did not settle it, in this attempt, and how far their check by samples has come. */
  readonly #doubted = new Map<Mirror, 'due' | 'running' | 'passed'>();
  /** Samples from a source whose validators vouch for them, fetched early so that the closing trial costs no time. */
  #early: { mirror: Mirror; samples: Map<number, Buffer> } | undefined;
  #retags = 0;

  constructor(job: Job, partial: PartialDownload, mirrors: Mirror[]) {
    this.#job = job;
    this.#partial = partial;
    this.#mirrors = mirrors;
    // V8 takes a closure that is assigned to a property for long-lived, and would keep the whole transfer with it.
    partial.unverified = this.#unverified.bind(this);
  }

  /** Undefined after the link was replaced, until the new one has passed its trial. */
  get #author(): Mirror | undefined {
    return this.#mirrors.find(({ source }) => source.link === this.#partial.version?.link);
  }

  beginAttempt(): void {
    this.#doubted.clear();
    this.#early = undefined;
    const author = this.#author;
    if (author) author.validators = this.#partial.version?.validators;
  }

  validate(response: ResponseInfo): void {
    const { name, keepPage, size } = this.#job;
    const refusal = wrongContentError(response, { version: this.#partial.version, name, keepPage });
    if (refusal) throw refusal;
    if (size !== null && response.size !== null && !response.encoding && response.size !== size) {
      throw new DownloadError('different-file', `${response.size} bytes instead of ${size}`);
    }
  }

  /** The first reply sets the edition. A later one that is not of it throws a Disagreement. */
  admit(response: ResponseInfo, mirror: Mirror): void {
    const { version, downloaded } = this.#partial;
    if (!version) return this.#adopt(response, mirror);

    const comparison = compareVersion(response, version, mirror.validators);
    if (comparison === 'changed' || (response.size ?? Infinity) < downloaded.end) throw new MismatchError();
    if (comparison === 'retagged') {
      if (++this.#retags <= MOST_RETAGS) throw new MismatchError();
      mirror.validators = noValidators;
      if (mirror === this.#author) version.validators = noValidators;
    }
    mirror.validators ??= response.validators;
    if (comparison !== 'same' && !this.#doubted.has(mirror)) this.#doubted.set(mirror, 'due');
    version.size ??= response.size;
    version.resumable ||= response.ranged;
  }

  /** Starts comparing samples for each doubted supplier, once there are bytes from elsewhere to compare with. */
  startSampleChecks(): SampleCheck[] {
    return [...this.#doubted].flatMap(([mirror, stage]) => {
      const samples =
        stage === 'due' ? this.#samplesOf(this.#partial.downloaded.without(mirror.contributed)) : [];
      if (samples.length === 0 || mirror.dropped) return [];
      this.#doubted.set(mirror, 'running');
      // What it does not answer now is left to the closing trial.
      return [
        {
          mirror,
          comparing: compareAtOnce(samples, this.#sampling(mirror)).then(() => this.#pass(mirror)),
        },
      ];
    });
  }

  /** Starts on the closing trial's samples, if only mirrors are in doubt. */
  prefetchFinalSamples(): Task<unknown, unknown> | undefined {
    const { whole } = this.#partial;
    if (this.#early || this.#doubted.size === 0 || whole.end === Infinity) return undefined;
    const mirror = this.#author;
    if (!mirror?.honoursRanges || this.#doubted.has(mirror)) return undefined;
    const { samples } = (this.#early = { mirror, samples: new Map() });
    const fetchEarly = (range: ByteRange): Task<unknown> =>
      fetchSample(range, this.#sampling(mirror)).then(
        (bytes) => samples.set(range.start, bytes),
        () => undefined,
      );
    return Task.map(this.#samplesOf(new ByteRanges([whole])), fetchEarly, { concurrency: 1 });
  }

  /**
   * Samples of the whole file from its most trusted source, which show a change at any time during the attempt.
   * Resolves with false if bytes were given up. Rejects if the only source might answer later, but does not now.
   */
  finalSampleCheck(): Task<boolean, unknown> {
    const alive = this.#mirrors.filter(({ dropped, responseCount }) => !dropped && responseCount > 0);
    const mirror = alive.find(({ isRefusingConnections }) => !isRefusingConnections) ?? alive[0];
    if (this.#doubted.size === 0 || !mirror) return Task.resolve(true);
    const fetched =
      this.#early?.mirror === mirror && !this.#doubted.has(mirror) ? this.#early.samples : undefined;
    const sampling = { ...this.#sampling(mirror), fetched };
    return compareAtOnce(this.#samplesOf(this.#partial.downloaded), sampling)
      .then((unanswered) => compareInTurn(unanswered, sampling))
      .catch((error) => {
        // A link that is spent will never say, and the joints that were compared have to do.
        if (!(error instanceof DownloadError) || (isTransient(error, true) && alive.length === 1))
          throw error;
      })
      .then(
        () => (this.#doubted.clear(), true),
        (error) => {
          if (!(error instanceof MismatchError)) throw error;
          this.resolveMismatch(mirror, error);
          return false;
        },
      );
  }

  /** Drops the less trusted of the two sources, with its bytes. If the edition is that one's, throws a Restart. */
  resolveMismatch(mirror: Mirror, { position }: MismatchError): void {
    const holder = this.#mirrors.find(({ contributed }) => contributed.has(position ?? -1)) ?? this.#author;
    const loser = holder && holder.rank > mirror.rank ? holder : mirror;
    if (loser === this.#author) throw new RestartError('file-changed');
    this.drop(loser, new DownloadError('different-file', loser.source.host));
    this.#partial.forget(loser.contributed);
    this.#doubted.delete(loser);
  }

  /** The held bytes are kept and compared, but the user sees no progress until the reply has passed them. */
  logStartOver(): void {
    this.#job.store.log({ what: 'restarted', because: 'cannot-resume' });
  }

  drop(mirror: Mirror, error: DownloadError): void {
    mirror.dropped = error;
    if (this.#mirrors.length === 1) return;
    this.#job.store.log({ what: 'source-dropped', host: mirror.source.host, failure: toFailure(error) });
  }

  #adopt(response: ResponseInfo, mirror: Mirror): void {
    const { size, mediaType, encoding, ranged, checksum } = response;
    const validators = this.#retags > MOST_RETAGS ? noValidators : response.validators;
    const version: FileVersion = {
      name: this.#job.name ?? response.name,
      size,
      mediaType,
      encoding,
      resumable: ranged,
      link: mirror.source.link,
      validators,
      serverChecksum: checksum && { ...checksum, source: 'server' },
    };
    for (const each of this.#mirrors) each.validators = each === mirror ? validators : undefined;
    this.#partial.version = version;
    this.#job.store.log({
      what: 'answered',
      host: mirror.source.host,
      size,
      resumable: ranged,
      mediaType,
    });
  }

  #samplesOf(ranges: ByteRanges): ByteRange[] {
    // The hashes of the pieces are a better judge than any source.
    const canSample = !this.#job.pieces && this.#mirrors.some(({ honoursRanges }) => honoursRanges);
    return canSample ? sampleRanges(ranges) : [];
  }

  #sampling(mirror: Mirror): Sampling {
    const validate = (response: ResponseInfo): void => {
      this.validate(response);
      this.admit(response, mirror);
    };
    return { source: mirror.source, partial: this.#partial, settings: this.#job.settings(), validate };
  }

  #pass(mirror: Mirror): void {
    if (!this.#doubted.has(mirror)) return;
    this.#doubted.set(mirror, 'passed');
    const { version } = this.#partial;
    if (!version || this.#author) return;
    version.link = mirror.source.link;
    version.validators = mirror.validators ?? noValidators;
  }

  #unverified(): ByteRange[] {
    if (this.#doubted.size === 0) return [];
    const onTrial = [...this.#doubted].flatMap(([mirror, stage]) =>
      stage === 'running' ? [...mirror.contributed] : [],
    );
    // A note of the whole file would let the next attempt finish without the closing trial.
    const { end } = this.#partial.whole;
    return this.#partial.isComplete ? [...onTrial, { start: Math.max(0, end - 1), end }] : onTrial;
  }
}
