import type { Checkpoint, Job } from '../protocol.ts';

/** The checkpoint of a film. The part folder says which segments are there, and this says which film they are of. */
export class VideoCheckpoint {
  readonly #job: Job;
  #current: Checkpoint;

  constructor(job: Job, link: string, name: string) {
    this.#job = job;
    this.#current = job.checkpoint ?? {
      name,
      size: null,
      mediaType: 'video/mp4',
      encoding: null,
      resumable: true,
      link,
      validators: { etag: null, modified: null },
      serverChecksum: null,
      written: [],
      fingerprint: '',
      finalPath: null,
    };
  }

  get current(): Readonly<Checkpoint> {
    return this.#current;
  }

  async save(changes: Partial<Checkpoint>): Promise<void> {
    this.#current = { ...this.#current, ...changes };
    await this.#job.store.save(this.#current);
  }

  /** Stores how far the download has come, for the list to show while it is stopped. */
  saveProgress(bytes: number, estimatedSize: number | null): Promise<void> {
    const size = estimatedSize && Math.max(estimatedSize, bytes);
    return this.save({ size, written: bytes > 0 ? [{ start: 0, end: bytes }] : [] });
  }
}
