import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { PartFile, type PartFileOptions } from '../files/part-file.ts';
import { discardPart } from '../files/part-path.ts';
import { hashLink, type Trailer } from '../files/trailer.ts';
import type { FileVersion } from './consistency/file-version.ts';
import type { Job, Checkpoint } from '../protocols/protocol.ts';
import { RestartError } from './errors.ts';
import { PartFolder } from './part-folder.ts';

function trailerOf({ name, size, encoding, link, validators, written, fingerprint }: Checkpoint): Trailer {
  return { name, size, encoding, linkHash: hashLink(link), validators, written, fingerprint };
}

/**
 * An unfinished download: its part file, the ranges that are downloaded, the version of the file that they belong to,
 * and the checkpoint from which it resumes after a pause or a crash. A checkpoint only lists bytes that are synced.
 */
export class PartialDownload {
  readonly folder: PartFolder;
  /** Undefined until a response or a checkpoint has said which version of the file is being downloaded. */
  version: FileVersion | undefined;
  /** The ranges that have been received, though they may still be waiting to be written. */
  downloaded = new ByteRanges();
  /** Set by the consistency checker. Returns the downloaded ranges to leave out of checkpoints until they are checked. */
  unverified: () => ByteRange[] = () => [];
  #checkpoint: Checkpoint | null = null;
  #part: PartFile | undefined;
  /** Goes up with each change to `downloaded`, so that a checkpoint with nothing new can be skipped. */
  #revision = 0;
  /** The latest revision that the stored checkpoint covers in full. */
  #savedRevision = 0;
  /** Goes up whenever ranges are forgotten, so that an asynchronous step can tell that its ranges are out of date. */
  #forgetCount = 0;
  #checkpointInProgress: Promise<void> | undefined;
  readonly #job: Job;

  constructor(job: Job) {
    this.#job = job;
    this.folder = new PartFolder(job);
    this.revertTo(job.checkpoint);
  }

  /** The checkpoint that was stored last. */
  get checkpoint(): Checkpoint | null {
    return this.#checkpoint;
  }

  /** The range of the whole file. Its end is Infinity while the size is unknown. */
  get whole(): ByteRange {
    return { start: 0, end: this.version?.size ?? Infinity };
  }

  get isComplete(): boolean {
    return this.downloaded.firstGap(0) >= this.whole.end;
  }

  /** The part file is created on first use, so that a link that fails leaves no file behind. */
  get part(): PartFile {
    this.#part ??= PartFile.create(this.#job.partPath, this.#partOptions);
    return this.#part;
  }

  /** The error of a failed write to the part file. Writes are queued, so `write` itself cannot throw it. */
  get writeFailure(): unknown {
    return this.#part?.queue.failure;
  }

  /** How long the open part file is, or would be if no write had failed. */
  get partLength(): number {
    return this.#part?.length ?? 0;
  }

  get #partOptions(): PartFileOptions {
    return { size: this.version?.size ?? null, isSequential: this.folder.isSequential };
  }

  /** Resets the state in memory to what `checkpoint` records. */
  revertTo(checkpoint: Checkpoint | null): void {
    this.#checkpoint = checkpoint;
    this.#savedRevision = this.#revision;
    this.downloaded = new ByteRanges(checkpoint?.written);
    if (!checkpoint || this.downloaded.bytes === 0) {
      this.version = undefined;
      return;
    }
    const { written, fingerprint, finalPath, ...version } = checkpoint;
    this.version = { ...version, name: this.#job.name ?? checkpoint.name };
  }

  /** Opens the part file that the checkpoint describes, if any, and claims the disk space for the rest. */
  async open(): Promise<void> {
    if (!this.#checkpoint || !this.version) return;
    const isReadOnly = this.folder.isSequential && this.isComplete;
    this.#part = await PartFile.open(this.#job.partPath, this.#checkpoint, {
      ...this.#partOptions,
      isReadOnly,
    });
    if (!this.#part) return this.throwPartFileLost();
    // A volume that only appends cannot overwrite what was written after the checkpoint.
    if (this.folder.isSequential) await this.#part.endAt(this.downloaded.end).catch(() => undefined);
    if (!this.isComplete) await this.#part.claimSpace();
  }

  write(position: number, bytes: Uint8Array): void {
    this.part.write(position, bytes);
    this.downloaded.add({ start: position, end: position + bytes.length });
    this.#revision++;
  }

  /** Waits for the queued writes, and throws the error of any that failed. */
  async throwIfWritesFail(): Promise<void> {
    await this.#part?.queue.flushed();
    if (this.writeFailure !== undefined) throw this.writeFailure;
  }

  /** Whether `bytes` agree with the part file at `position`. They are copied at once, so their buffer can be reused. */
  async matchesPartFile(position: number, bytes: Uint8Array): Promise<boolean> {
    const received = Buffer.from(bytes);
    const end = position + received.length;
    const forgetCount = this.#forgetCount;
    const stored = await this.part.read({ start: position, end });
    if (stored.equals(received)) return true;
    // The mirror is not at fault if ranges were forgotten meanwhile, or if another program changed the part file.
    const isIntact = await this.part.isIntact(end);
    if (forgetCount !== this.#forgetCount) return true;
    if (!isIntact) await this.throwPartFileLost();
    return false;
  }

  /** Marks ranges as missing, so that they are downloaded again. */
  forget(ranges: Iterable<ByteRange>): void {
    this.downloaded = this.downloaded.without(ranges);
    this.#part?.fingerprint.keepWithin(this.downloaded);
    this.#revision++;
    this.#forgetCount++;
  }

  /** Syncs the part file and stores a checkpoint of the progress. If that is under way already, waits for it instead. */
  saveCheckpoint(): Promise<void> {
    this.#checkpointInProgress ??= this.#syncAndSave().finally(() => {
      this.#checkpointInProgress = undefined;
    });
    return this.#checkpointInProgress;
  }

  /** Waits for a checkpoint that is being saved, which could otherwise overwrite a later one. Never rejects. */
  async waitForCheckpoint(): Promise<void> {
    await this.#checkpointInProgress?.catch(() => undefined);
  }

  /** Stores `checkpoint` as given, so the bytes that it lists must be synced already. Null deletes the checkpoint. */
  async save(checkpoint: Checkpoint | null): Promise<void> {
    await this.#job.store.save(checkpoint);
    this.#checkpoint = checkpoint;
  }

  /**
   * Throws a RestartError for a part file that is missing or was changed. If the whole folder is away, throws that
   * error instead, which keeps the checkpoint: a drive that was unplugged may come back with the file on it.
   */
  async throwPartFileLost(): Promise<never> {
    await this.folder.confirm();
    throw new RestartError('part-file-changed');
  }

  /** Deletes the checkpoint and then the part file, so that a checkpoint never describes a file that is gone. */
  async discard(): Promise<void> {
    await this.waitForCheckpoint();
    if (this.#checkpoint) await this.save(null);
    await this.#closePartFile();
    await discardPart(this.#job.partPath);
  }

  /** Saves a last checkpoint if possible, and closes the part file. */
  async close(): Promise<void> {
    await this.waitForCheckpoint();
    // An error here must not replace the attempt's own result, and the previous checkpoint is still valid.
    if (!this.#checkpoint?.finalPath) await this.saveCheckpoint().catch(() => undefined);
    await this.#closePartFile();
  }

  async #closePartFile(): Promise<void> {
    await this.#part?.close();
    this.#part = undefined;
    this.revertTo(this.#checkpoint);
  }

  async #syncAndSave(): Promise<void> {
    // The state is captured before the sync, because bytes that arrive during the sync may not be covered by it.
    const part = this.#part;
    const version = this.version;
    const revision = this.#revision;
    const forgetCount = this.#forgetCount;
    if (!part || !version || revision === this.#savedRevision) return;
    const unverified = this.unverified();
    const verified = this.downloaded.without(unverified);

    await Promise.all([part.sync(), part.syncName()]);
    const written = verified.without(part.queue.lost);
    if (!(await part.isInPlace(written.end))) await this.throwPartFileLost();
    // `written` may include ranges that were forgotten meanwhile.
    if (forgetCount !== this.#forgetCount) return;
    const fingerprint = part.fingerprint.describe(written);
    const checkpoint = { ...version, written: [...written], fingerprint, finalPath: null };
    if (version.resumable && !this.folder.isSequential) await part.writeTrailer(trailerOf(checkpoint));
    await this.save(checkpoint);
    if (unverified.length === 0) this.#savedRevision = revision;
  }
}
