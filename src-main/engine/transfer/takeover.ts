import fs from 'node:fs/promises';
import path from 'node:path';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { Task, TimeoutError } from '../../../src-shared/task/index.ts';
import { unlessMissing } from '../files/disk-errors.ts';
import { Fingerprint } from '../files/fingerprint.ts';
import type { FolderNames } from '../files/folder-names.ts';
import { locateLeftover, removeCompanions, scanLeftover, type LeftoverContent } from '../files/leftover.ts';
import { foldName } from '../files/names.ts';
import { isLargeFile, PartFile } from '../files/part-file.ts';
import { adoptAsPart } from '../files/part-path.ts';
import { readAt } from '../files/read-at.ts';
import { hashLink, readTrailer, type Trailer } from '../files/trailer.ts';
import type { Job } from '../protocols/protocol.ts';
import type { ResponseInfo } from '../protocols/source.ts';
import { isTransient } from '../protocols/transient-errors.ts';
import { awaitTask } from './await-task.ts';
import { compareVersion, type FileVersion } from './consistency/file-version.ts';
import {
  fetchSample,
  RETRY_POLICY,
  sampleRanges,
  sampleSettings,
  CONCURRENT_SAMPLE_TIMEOUT_MS,
} from './consistency/samples.ts';
import type { PartialDownload } from './partial-download.ts';
import type { HeldResponse } from './response-hold.ts';

/** More than an ordinary sample check takes, since nothing else vouches for these bytes. */
const SAMPLES = 32;
const MAX_SAMPLES_AT_ONCE = 4;

/** An unfinished file that may hold bytes of this download. */
interface Candidate extends LeftoverContent {
  path: string;
  /** From `changeStamp`, before the file was read. */
  stamp: string | undefined;
}

interface Sample {
  start: number;
  bytes: Buffer;
}

/** The attempt's first response, which is being held. */
interface FirstResponse extends HeldResponse {
  version: FileVersion;
  /** Closes the attempt's connections. */
  close(): void;
}

/** Text that changes whenever the file is written to. */
async function changeStamp(file: string): Promise<string | undefined> {
  const found = await unlessMissing(fs.stat(file, { bigint: true }));
  return found && `${found.size} ${found.mtimeNs}`;
}

/**
 * Starts a download from an unfinished file that is on the disk already: the one that the user named, or a part file
 * of the same name and size in the folder. The file is only read until samples from the server have agreed with it.
 */
export class Takeover {
  readonly #job: Job;
  readonly #partial: PartialDownload;
  readonly #names: FolderNames;
  /** The file that the user named. Null if it cannot be read, and undefined until it has been read. */
  #named: Candidate | null | undefined;
  /** Candidates are tried once for each download, since trying them may cost the first response. */
  #isDecided = false;

  constructor(job: Job, partial: PartialDownload, names: FolderNames) {
    this.#job = job;
    this.#partial = partial;
    this.#names = names;
  }

  /** Reads the file that the user named. That can take minutes, so it is done before a server is kept waiting. */
  async prepare(signal: AbortSignal): Promise<void> {
    const { continueFrom } = this.#job;
    if (continueFrom === null || this.#named !== undefined) return;
    const named = await readNamedFile(continueFrom, signal).catch(() => null);
    signal.throwIfAborted();
    this.#named = named;
  }

  /** Whether `run` has anything to do after this first response. */
  isWanted({ ranged, size }: ResponseInfo): boolean {
    if (this.#isDecided) return false;
    return this.#job.continueFrom !== null || (this.#isEmpty && ranged && isLargeFile(size));
  }

  /** Takes over the fullest candidate that proves to be the same file, if any. It closes the response to do so. */
  async run(first: FirstResponse, signal: AbortSignal): Promise<void> {
    if (this.#isDecided) return;
    const wasEmpty = this.#isEmpty;
    const parts = wasEmpty && isLargeFile(first.version.size) ? await this.#findParts(first.version) : [];
    const candidates = [...(this.#named ? [this.#named] : []), ...parts]
      .filter(({ written }) => written.bytes > this.#partial.downloaded.bytes)
      .filter(({ written }) => first.version.resumable && written.end <= (first.version.size ?? Infinity))
      .sort((one, other) => other.written.bytes - one.written.bytes);

    for (const candidate of candidates) {
      if (!(await this.#isSameFile(candidate, first, signal))) continue;
      if (!(await this.#claim(candidate))) continue;
      first.close();
      await this.#adopt(candidate, first.version);
      this.#isDecided = true;
      return;
    }
    this.#isDecided = true;
    if (wasEmpty && this.#job.continueFrom !== null) {
      this.#job.store.log({
        what: 'restarted',
        because: first.version.resumable ? 'other-file' : 'cannot-resume',
      });
    }
  }

  get #isEmpty(): boolean {
    return this.#partial.downloaded.bytes === 0;
  }

  /** The part files in the folder whose trailers describe this version of the file. */
  async #findParts(version: FileVersion): Promise<Candidate[]> {
    const folder = path.dirname(this.#job.partPath);
    const candidates: Candidate[] = [];
    for (const name of await this.#names.partNamesIn(folder)) {
      const file = path.join(folder, name);
      const trailer = PartFile.isOpen(file) ? undefined : await readTrailer(file);
      if (trailer && describes(trailer, version)) candidates.push(await candidateFrom(file, trailer));
    }
    return candidates;
  }

  async #isSameFile(candidate: Candidate, first: FirstResponse, signal: AbortSignal): Promise<boolean> {
    const samples = await readSamples(candidate).catch(() => undefined);
    if (!samples) return false;
    const agrees = await awaitTask(signal, this.#serverHas(samples, first));
    // A file that has changed meanwhile is still being downloaded by another program.
    return agrees && (await changeStamp(candidate.path)) === candidate.stamp;
  }

  /** Whether the server has these very bytes. False also if it will not send them. */
  #serverHas(samples: Sample[], first: FirstResponse): Task<boolean, unknown> {
    const { source, version, close } = first;
    const settings = sampleSettings(this.#job.settings(), first.response.roundTripMs);
    const compare = ({ start, bytes }: Sample): Task<boolean> => {
      let isSameVersion = true;
      const validate = (response: ResponseInfo): void => {
        isSameVersion = compareVersion(response, version, undefined) !== 'changed';
      };
      const fetching = fetchSample({ start, end: start + bytes.length }, { source, settings, validate });
      return fetching.then((received) => isSameVersion && received.equals(bytes));
    };
    const isBusy = (error: unknown): boolean => error instanceof TimeoutError || isTransient(error, true);
    const compareAlone = (): Task<boolean[], unknown> => {
      close();
      const retrying = (sample: Sample): Task<boolean> =>
        Task.retry(() => compare(sample), { ...RETRY_POLICY, when: isBusy });
      return Task.map(samples, retrying, { concurrency: 1 });
    };
    const compareBeside = (concurrency: number): Task<boolean[], unknown> =>
      Task.map(samples, (sample) => compare(sample).timeout(CONCURRENT_SAMPLE_TIMEOUT_MS), {
        concurrency,
      }).catch((error) => (isBusy(error) ? compareAlone() : Task.reject(error)));

    // The first response stays open if it can, in case the samples fail and its link works only once.
    const spareConnections = Math.min(settings.connections, source.connectionLimit()) - 1;
    const comparing =
      spareConnections > 0 ? compareBeside(Math.min(spareConnections, MAX_SAMPLES_AT_ONCE)) : compareAlone();
    return comparing.then(
      (results) => results.every(Boolean),
      (error) => (error instanceof DownloadError ? false : Task.reject(error)),
    );
  }

  async #claim({ path: file }: Candidate): Promise<boolean> {
    return file === this.#job.partPath || (!PartFile.isOpen(file) && this.#job.store.claimPart(file));
  }

  /** The checkpoint is saved first. If the move is then interrupted, the candidate is still there for the next run. */
  async #adopt({ path: file, written, fingerprint }: Candidate, version: FileVersion): Promise<void> {
    const { partPath } = this.#job;
    if (file !== partPath) await this.#partial.discard();
    await this.#partial.save({ ...version, written: [...written], fingerprint, finalPath: null });
    if (file === partPath) return;
    await adoptAsPart(file, partPath);
    await removeCompanions(file);
  }
}

/** Validators belong to a link, so they count only where the link is the same. */
function describes(trailer: Trailer, version: FileVersion): boolean {
  const { etag, modified } = trailer.validators;
  const hasChanged =
    trailer.linkHash === hashLink(version.link) &&
    etag !== version.validators.etag &&
    modified !== version.validators.modified;
  return (
    foldName(trailer.name) === foldName(version.name) &&
    trailer.size === version.size &&
    trailer.encoding === version.encoding &&
    !hasChanged
  );
}

async function candidateFrom(file: string, { written, fingerprint }: Trailer): Promise<Candidate> {
  const stamp = await changeStamp(file);
  return { path: file, stamp, written: new ByteRanges(written), zeros: new ByteRanges(), fingerprint };
}

async function readNamedFile(given: string, signal: AbortSignal): Promise<Candidate | null> {
  const file = await locateLeftover(given);
  if (file === undefined) return null;
  const trailer = await readTrailer(file);
  if (trailer) return candidateFrom(file, trailer);
  const stamp = await changeStamp(file);
  return { path: file, stamp, ...(await scanLeftover(file, signal)) };
}

/** The bytes to compare with the server's. Undefined if the file no longer matches its own fingerprint. */
async function readSamples({
  path: file,
  written,
  zeros,
  fingerprint,
}: Candidate): Promise<Sample[] | undefined> {
  const handle = await fs.open(file, 'r');
  try {
    if (!(await new Fingerprint(fingerprint).matches(handle))) return undefined;
    const ranges = [...sampleRanges(written.without(zeros), SAMPLES), ...sampleRanges(zeros)];
    return await Promise.all(
      ranges.map(async ({ start, end }) => ({
        start,
        bytes: await readAt(handle, Buffer.alloc(end - start), start),
      })),
    );
  } finally {
    await handle.close();
  }
}
