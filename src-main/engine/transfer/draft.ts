import fs from 'node:fs/promises';
import path from 'node:path';
import type { ByteRange } from '../../../src-shared/contract/download.ts';
import { ByteRanges } from '../byte-ranges.ts';
import { checkRoom } from '../files/folder.ts';
import { PartFile } from '../files/part-file.ts';
import { discardPart } from '../files/part-path.ts';
import type { Edition } from './edition.ts';
import type { Job, Note } from './job.ts';
import { Restart } from './setbacks.ts';

/** The file in the making: which bytes of which edition are held, and the note that says so. */
export class Draft {
  edition: Edition | undefined;
  /** Received, though perhaps not yet written. */
  held = new ByteRanges();
  /** The held bytes that must not be noted yet, because their source has still to be checked. */
  unproven: () => ByteRange[] = () => [];
  #note: Note | null = null;
  #part: PartFile | undefined;
  /** Counts changes to `held`, and those of them that took bytes away. */
  #changes = 0;
  #losses = 0;
  #notedChanges = 0;
  #noting: Promise<void> | undefined;
  readonly #job: Job;

  constructor(job: Job) {
    this.#job = job;
    this.revertTo(job.note);
  }

  get note(): Note | null {
    return this.#note;
  }

  get whole(): ByteRange {
    return { start: 0, end: this.edition?.size ?? Infinity };
  }

  get isComplete(): boolean {
    return this.held.firstGap(0) >= this.whole.end;
  }

  /** Made on first use, so that a link that fails leaves nothing behind. */
  get part(): PartFile {
    return (this.#part ??= PartFile.create(this.#job.partPath, this.edition?.size ?? null));
  }

  get writeFailure(): unknown {
    return this.#part?.queue.failure;
  }

  revertTo(note: Note | null): void {
    this.#note = note;
    this.#notedChanges = this.#changes;
    this.held = new ByteRanges(note?.written);
    if (!note || this.held.bytes === 0) return void (this.edition = undefined);
    const { written, fingerprint, finalPath, ...edition } = note;
    this.edition = { ...edition, name: this.#job.name ?? note.name };
  }

  /** Takes up the part file that the note describes. */
  async open(): Promise<void> {
    if (!this.#note || !this.edition) return;
    this.#part = await PartFile.open(this.#job.partPath, this.#note);
    if (!this.#part) await this.partIsLost();
    const { size } = this.edition;
    if (size !== null) await checkRoom(path.dirname(this.#job.partPath), size - this.held.bytes, size);
  }

  write(position: number, bytes: Uint8Array): void {
    this.part.write(position, bytes);
    this.held.add({ start: position, end: position + bytes.length });
    this.#changes++;
  }

  /** Whether the held bytes at `position` are these. They are copied before it returns. */
  async agrees(position: number, bytes: Uint8Array): Promise<boolean> {
    const offered = Buffer.from(bytes);
    const losses = this.#losses;
    const held = await this.part.read({ start: position, end: position + offered.length });
    if (held.equals(offered)) return true;
    // The source is not to blame if somebody has been at the file, or the bytes were given up meanwhile.
    const isIntact = await this.part.holds(position + offered.length);
    if (losses !== this.#losses) return true;
    return isIntact ? false : this.partIsLost();
  }

  forget(ranges: Iterable<ByteRange>): void {
    this.held = this.held.without(ranges);
    this.#part?.fingerprint.keepWithin(this.held);
    this.#changes++;
    this.#losses++;
  }

  /** Notes the held ranges, syncs the file, then commits the note. A call during one joins it. */
  checkpoint(): Promise<void> {
    return (this.#noting ??= this.#noteProgress().finally(() => (this.#noting = undefined)));
  }

  /** Waits for a checkpoint that is under way, whose note would otherwise land on top of a later one. */
  async quiesce(): Promise<void> {
    await this.#noting?.catch(() => undefined);
  }

  async save(note: Note | null): Promise<void> {
    await this.#job.journal.save(note);
    this.#note = note;
  }

  /** A folder that vanished may come back with the file in it, so only a file that is gone from it is given up. */
  async partIsLost(): Promise<never> {
    await fs.access(path.dirname(this.#job.partPath) + path.sep);
    throw new Restart('part-file-changed');
  }

  /** Forgets the note first, so that it never describes a file that is gone. */
  async discard(): Promise<void> {
    await this.quiesce();
    if (this.#note) await this.save(null);
    await this.release();
    await discardPart(this.#job.partPath);
  }

  /** Notes what can still be noted, and lets go of the file. */
  async close(): Promise<void> {
    await this.quiesce();
    // The attempt has its outcome already. If this fails too, the last note stands.
    if (!this.#note?.finalPath) await this.checkpoint().catch(() => undefined);
    await this.release();
  }

  async release(): Promise<void> {
    await this.#part?.close();
    this.#part = undefined;
    this.revertTo(this.#note);
  }

  async #noteProgress(): Promise<void> {
    const [part, edition, changes, losses] = [this.#part, this.edition, this.#changes, this.#losses];
    if (!part || !edition || changes === this.#notedChanges) return;
    const unproven = this.unproven();
    const received = this.held.without(unproven);
    await Promise.all([part.sync(), part.syncName()]);
    const written = received.without(part.queue.lost);
    if (!(await part.isInPlace(written.end))) await this.partIsLost();
    if (losses !== this.#losses) return;
    const fingerprint = part.fingerprint.describe(written);
    await this.save({ ...edition, written: [...written], fingerprint, finalPath: null });
    if (unproven.length === 0) this.#notedChanges = changes;
  }
}
