import fs from 'node:fs/promises';
import path from 'node:path';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { ByteRanges } from '../../../src-shared/byte-ranges.ts';
import { checkFreeSpace } from '../files/folder.ts';
import { PartFile } from '../files/part-file.ts';
import { discardPart } from '../files/part-path.ts';
import type { FileVersion } from './consistency/file-version.ts';
import type { Job, Checkpoint } from '../protocols/protocol.ts';
import { RestartError } from './errors.ts';

/** The file in the making: which bytes of which edition are held, and the note that says so. */
export class PartialDownload {
  version: FileVersion | undefined;
  /** Received, though perhaps not yet written. */
  downloaded = new ByteRanges();
  /** The held bytes that must not be noted yet, because their source has still to be checked. */
  unverified: () => ByteRange[] = () => [];
  #checkpoint: Checkpoint | null = null;
  #part: PartFile | undefined;
  /** Counts changes to `held`, and those of them that took bytes away. */
  #changes = 0;
  #losses = 0;
  #notedChanges = 0;
  #noting: Promise<void> | undefined;
  readonly #job: Job;

  constructor(job: Job) {
    this.#job = job;
    this.revertTo(job.checkpoint);
  }

  get checkpoint(): Checkpoint | null {
    return this.#checkpoint;
  }

  get whole(): ByteRange {
    return { start: 0, end: this.version?.size ?? Infinity };
  }

  get isComplete(): boolean {
    return this.downloaded.firstGap(0) >= this.whole.end;
  }

  /** Made on first use, so that a link that fails leaves nothing behind. */
  get part(): PartFile {
    return (this.#part ??= PartFile.create(this.#job.partPath, this.version?.size ?? null));
  }

  get writeFailure(): unknown {
    return this.#part?.queue.failure;
  }

  revertTo(checkpoint: Checkpoint | null): void {
    this.#checkpoint = checkpoint;
    this.#notedChanges = this.#changes;
    this.downloaded = new ByteRanges(checkpoint?.written);
    if (!checkpoint || this.downloaded.bytes === 0) return void (this.version = undefined);
    const { written, fingerprint, finalPath, ...version } = checkpoint;
    this.version = { ...version, name: this.#job.name ?? checkpoint.name };
  }

  /** Takes up the part file that the note describes. */
  async open(): Promise<void> {
    if (!this.#checkpoint || !this.version) return;
    this.#part = await PartFile.open(this.#job.partPath, this.#checkpoint);
    if (!this.#part) await this.throwPartFileLost();
    const { size } = this.version;
    if (size !== null)
      await checkFreeSpace(path.dirname(this.#job.partPath), size - this.downloaded.bytes, size);
  }

  write(position: number, bytes: Uint8Array): void {
    this.part.write(position, bytes);
    this.downloaded.add({ start: position, end: position + bytes.length });
    this.#changes++;
  }

  /** Whether the held bytes at `position` are these. They are copied before it returns. */
  async matchesReceived(position: number, bytes: Uint8Array): Promise<boolean> {
    const offered = Buffer.from(bytes);
    const losses = this.#losses;
    const downloaded = await this.part.read({ start: position, end: position + offered.length });
    if (downloaded.equals(offered)) return true;
    // The source is not to blame if somebody has been at the file, or the bytes were given up meanwhile.
    const isIntact = await this.part.holds(position + offered.length);
    if (losses !== this.#losses) return true;
    return isIntact ? false : this.throwPartFileLost();
  }

  forget(ranges: Iterable<ByteRange>): void {
    this.downloaded = this.downloaded.without(ranges);
    this.#part?.fingerprint.keepWithin(this.downloaded);
    this.#changes++;
    this.#losses++;
  }

  /** Notes the held ranges, syncs the file, then commits the note. A call during one joins it. */
  saveCheckpoint(): Promise<void> {
    return (this.#noting ??= this.#noteProgress().finally(() => (this.#noting = undefined)));
  }

  /** Waits for a checkpoint that is under way, whose note would otherwise land on top of a later one. */
  async waitForCheckpoint(): Promise<void> {
    await this.#noting?.catch(() => undefined);
  }

  async save(checkpoint: Checkpoint | null): Promise<void> {
    await this.#job.store.save(checkpoint);
    this.#checkpoint = checkpoint;
  }

  /** A folder that vanished may come back with the file in it, so only a file that is gone from it is given up. */
  async throwPartFileLost(): Promise<never> {
    await fs.access(path.dirname(this.#job.partPath) + path.sep);
    throw new RestartError('part-file-changed');
  }

  /** Forgets the note first, so that it never describes a file that is gone. */
  async discard(): Promise<void> {
    await this.waitForCheckpoint();
    if (this.#checkpoint) await this.save(null);
    await this.release();
    await discardPart(this.#job.partPath);
  }

  /** Notes what can still be noted, and lets go of the file. */
  async close(): Promise<void> {
    await this.waitForCheckpoint();
    // The attempt has its outcome already. If this fails too, the last note stands.
    if (!this.#checkpoint?.finalPath) await this.saveCheckpoint().catch(() => undefined);
    await this.release();
  }

  async release(): Promise<void> {
    await this.#part?.close();
    this.#part = undefined;
    this.revertTo(this.#checkpoint);
  }

  async #noteProgress(): Promise<void> {
    const [part, version, changes, losses] = [this.#part, this.version, this.#changes, this.#losses];
    if (!part || !version || changes === this.#notedChanges) return;
    const unverified = this.unverified();
    const received = this.downloaded.without(unverified);
    await Promise.all([part.sync(), part.syncName()]);
    const written = received.without(part.queue.lost);
    if (!(await part.isInPlace(written.end))) await this.throwPartFileLost();
    if (losses !== this.#losses) return;
    const fingerprint = part.fingerprint.describe(written);
    await this.save({ ...version, written: [...written], fingerprint, finalPath: null });
    if (unverified.length === 0) this.#notedChanges = changes;
  }
}
