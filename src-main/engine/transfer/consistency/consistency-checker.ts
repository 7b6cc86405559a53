// Makes sure that all the bytes of a download come from one version of the file.
//
// Each response's size and validators (ETag and Last-Modified) are compared with the known version. Where they do not
// settle the question, the mirror gets a sample check: a few small ranges are fetched from it, and compared with the
// bytes already downloaded. If any mirror needed that, a final sample check of the complete file follows.
import type { ByteRange } from '../../../../src-shared/contract/download.ts';
import { Task } from '../../../../src-shared/task/index.ts';
import { ByteRanges } from '../../../../src-shared/byte-ranges.ts';
import { DownloadError, toFailure } from '../../../../src-shared/contract/download-error.ts';
import type { PartialDownload } from '../partial-download.ts';
import { compareVersion, noValidators, type FileVersion } from './file-version.ts';
import { wrongContentError } from './verdict.ts';
import type { Job } from '../../protocols/protocol.ts';
import {
  compareConcurrently,
  compareSequentially,
  fetchSample,
  sampleRanges,
  sampleSettings,
  type SampleContext,
} from './samples.ts';
import { isTransient } from '../../protocols/transient-errors.ts';
import { MismatchError, RestartError } from '../errors.ts';
import type { ResponseInfo } from '../../protocols/source.ts';
import type { Mirror } from '../mirror.ts';

/** If both validators change more often than this, several servers are behind the link, and validators are ignored. */
const MAX_VALIDATOR_CHANGES = 2;

export interface SampleCheck {
  mirror: Mirror;
  /** Rejects with a MismatchError if the mirror's bytes differ from the downloaded ones. */
  comparing: Task<unknown, unknown>;
}

type SampleCheckState = 'due' | 'running' | 'passed';

/** Checks each response against the file version, and decides which mirror is wrong when bytes differ. */
export class ConsistencyChecker {
  readonly #job: Job;
  readonly #partial: PartialDownload;
  readonly #mirrors: Mirror[];
  /** The mirrors whose validators were inconclusive in this attempt. They stay here until the final sample check. */
  readonly #sampleChecks = new Map<Mirror, SampleCheckState>();
  /** Samples for the final check, by start offset. They are fetched during the download so that the check adds no time. */
  #prefetched: { mirror: Mirror; samples: Map<number, Buffer> } | undefined;
  #validatorChanges = 0;

  constructor(job: Job, partial: PartialDownload, mirrors: Mirror[]) {
    this.#job = job;
    this.#partial = partial;
    this.#mirrors = mirrors;
    partial.unverified = () => this.#unverifiedRanges();
  }

  /**
   * The mirror whose response defined the file version.
   * Undefined after the user has replaced the link, until the new link has passed its sample check.
   */
  get #referenceMirror(): Mirror | undefined {
    return this.#mirrors.find(({ source }) => source.link === this.#partial.version?.link);
  }

  beginAttempt(): void {
    this.#sampleChecks.clear();
    this.#prefetched = undefined;
    const reference = this.#referenceMirror;
    if (reference) reference.validators = this.#partial.version?.validators;
  }

  /** Throws a DownloadError if the response is a web page or an error message, or not of the size that the job expects. */
  checkContent(response: ResponseInfo): void {
    const { name, keepPage, size } = this.#job;
    const error = wrongContentError(response, { version: this.#partial.version, name, keepPage, size });
    if (error) throw error;
    if (size !== null && response.size !== null && !response.encoding && response.size !== size) {
      throw new DownloadError('different-file', `${response.size} bytes instead of ${size}`);
    }
  }

  /**
   * The first response defines the file version. A later response throws a MismatchError if it is of another version,
   * and makes its mirror due for a sample check if its headers are inconclusive.
   */
  checkVersion(response: ResponseInfo, mirror: Mirror): void {
    const { version, downloaded } = this.#partial;
    if (!version) {
      this.#defineVersion(response, mirror);
      return;
    }

    const comparison = compareVersion(response, version, mirror.validators);
    const isTooShort = response.size !== null && response.size < downloaded.end;
    if (comparison === 'changed' || isTooShort) throw new MismatchError();
    if (comparison === 'validators-changed') {
      this.#validatorChanges++;
      if (this.#validatorChanges <= MAX_VALIDATOR_CHANGES) throw new MismatchError();
      mirror.validators = noValidators;
      if (mirror === this.#referenceMirror) version.validators = noValidators;
    }
    mirror.validators ??= response.validators;
    if (comparison !== 'same' && !this.#sampleChecks.has(mirror)) this.#sampleChecks.set(mirror, 'due');
    version.size ??= response.size;
    version.resumable ||= response.ranged;
  }

  /** Starts each sample check that is due, once there are bytes from another mirror or attempt to compare with. */
  startSampleChecks(): SampleCheck[] {
    const started: SampleCheck[] = [];
    for (const [mirror, state] of this.#sampleChecks) {
      if (state !== 'due' || mirror.dropped) continue;
      const ranges = this.#chooseSamples(this.#partial.downloaded.without(mirror.contributed));
      if (ranges.length === 0) continue;

      this.#sampleChecks.set(mirror, 'running');
      // Samples that the mirror does not deliver now are not retried: the final sample check makes up for them.
      const comparing = compareConcurrently(ranges, this.#sampleContext(mirror));
      started.push({ mirror, comparing: comparing.then(() => this.#markPassed(mirror)) });
    }
    return started;
  }

  /**
   * Starts fetching the samples for the final check, if that check is needed only because of other mirrors. The
   * reference mirror's validators then show whether its file changes, so early samples are as good as late ones.
   */
  prefetchFinalSamples(): Task<unknown, unknown> | undefined {
    const { whole } = this.#partial;
    if (this.#prefetched || this.#sampleChecks.size === 0 || whole.end === Infinity) return undefined;
    const mirror = this.#referenceMirror;
    if (!mirror?.honoursRanges || this.#sampleChecks.has(mirror)) return undefined;

    const samples = new Map<number, Buffer>();
    this.#prefetched = { mirror, samples };
    const prefetch = (range: ByteRange): Task<unknown> =>
      fetchSample(range, this.#sampleContext(mirror)).then(
        (bytes) => samples.set(range.start, bytes),
        // The final check requests a missing sample again.
        () => undefined,
      );
    return Task.map(this.#chooseSamples(new ByteRanges([whole])), prefetch, { concurrency: 1 });
  }

  /**
   * Compares samples of the complete file with the most trusted mirror, which reveals a change at any time during the
   * attempt. Resolves with true if the file can be finished, and with false if a mirror's bytes were discarded and must
   * be downloaded again. Rejects if the download must restart, or if the only mirror fails with a transient error.
   */
  finalSampleCheck(): Task<boolean, unknown> {
    const usable = this.#mirrors.filter(({ dropped, responseCount }) => !dropped && responseCount > 0);
    const mirror = usable.find(({ isRefusingConnections }) => !isRefusingConnections) ?? usable[0];
    if (this.#sampleChecks.size === 0 || !mirror) return Task.resolve(true);

    const context = { ...this.#sampleContext(mirror), prefetched: this.#prefetchedSamplesOf(mirror) };
    return compareConcurrently(this.#chooseSamples(this.#partial.downloaded), context)
      .then((undelivered) => compareSequentially(undelivered, context))
      .catch((error) => {
        if (!(error instanceof DownloadError)) throw error;
        if (isTransient(error, true) && usable.length === 1) throw error;
        // An expired link will never deliver samples, so the overlaps that were compared while downloading must suffice.
      })
      .then(
        () => {
          this.#sampleChecks.clear();
          return true;
        },
        (error) => {
          if (!(error instanceof MismatchError)) throw error;
          this.resolveMismatch(mirror, error);
          return false;
        },
      );
  }

  /**
   * `mirror` contradicts what another mirror, or an earlier response, delivered. Drops the less trusted of the two and
   * discards its bytes. If that is the mirror that defined the version, the file has changed: throws a RestartError.
   */
  resolveMismatch(mirror: Mirror, { position }: MismatchError): void {
    const contributor =
      position === undefined ? undefined : this.#mirrors.find(({ contributed }) => contributed.has(position));
    const other = contributor ?? this.#referenceMirror;
    const lessTrusted = other && other.rank > mirror.rank ? other : mirror;
    if (lessTrusted === this.#referenceMirror) throw new RestartError('file-changed');
    this.dropMirror(lessTrusted, new DownloadError('different-file', lessTrusted.source.host));
    this.#partial.forget(lessTrusted.contributed);
    this.#sampleChecks.delete(lessTrusted);
  }

  /**
   * Logs that the server ignored a range and sends the file from its start. The downloaded bytes are kept and compared,
   * but the user sees no progress until the response has passed them.
   */
  logCannotResume(): void {
    this.#job.store.log({ what: 'restarted', because: 'cannot-resume' });
  }

  /** Stops using a mirror. For the only mirror nothing is logged, because its error becomes the download's own. */
  dropMirror(mirror: Mirror, error: DownloadError): void {
    mirror.dropped = error;
    if (this.#mirrors.length === 1) return;
    this.#job.store.log({ what: 'source-dropped', host: mirror.source.host, failure: toFailure(error) });
  }

  #defineVersion(response: ResponseInfo, mirror: Mirror): void {
    const { size, mediaType, encoding, ranged, checksum } = response;
    const validators = this.#validatorChanges > MAX_VALIDATOR_CHANGES ? noValidators : response.validators;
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

  #chooseSamples(ranges: ByteRanges): ByteRange[] {
    // A job with piece hashes needs no samples: the hashes check every byte.
    const canSample = !this.#job.pieces && this.#mirrors.some(({ honoursRanges }) => honoursRanges);
    return canSample ? sampleRanges(ranges) : [];
  }

  #sampleContext(mirror: Mirror): SampleContext {
    const validate = (response: ResponseInfo): void => {
      this.checkContent(response);
      this.checkVersion(response, mirror);
    };
    const settings = sampleSettings(this.#job.settings(), mirror.responseMs);
    return { source: mirror.source, partial: this.#partial, settings, validate };
  }

  /** Prefetched samples count only while the validators of the mirror that sent them have stayed conclusive. */
  #prefetchedSamplesOf(mirror: Mirror): Map<number, Buffer> | undefined {
    if (this.#prefetched?.mirror !== mirror || this.#sampleChecks.has(mirror)) return undefined;
    return this.#prefetched.samples;
  }

  #markPassed(mirror: Mirror): void {
    if (!this.#sampleChecks.has(mirror)) return;
    this.#sampleChecks.set(mirror, 'passed');
    const { version } = this.#partial;
    if (!version || this.#referenceMirror) return;
    // A replacement link has proved to be the same file, and becomes the reference mirror.
    version.link = mirror.source.link;
    version.validators = mirror.validators ?? noValidators;
  }

  /** The downloaded ranges that a checkpoint must leave out, because a sample check may yet reject them. */
  #unverifiedRanges(): ByteRange[] {
    if (this.#sampleChecks.size === 0) return [];
    const ranges = [...this.#sampleChecks].flatMap(([mirror, state]) =>
      state === 'running' ? [...mirror.contributed] : [],
    );
    if (!this.#partial.isComplete) return ranges;
    // Leave out the last byte: a checkpoint of the whole file would let the next attempt skip the final sample check.
    const { end } = this.#partial.whole;
    return [...ranges, { start: Math.max(0, end - 1), end }];
  }
}
