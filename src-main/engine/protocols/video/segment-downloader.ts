import { createHash } from 'node:crypto';
import fs from 'node:fs/promises';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';
import type { FailureCode } from '../../../../src-shared/contract/failure.ts';
import type { Job } from '../protocol.ts';
import type { Fetcher } from './fetcher.ts';
import { release } from './growing-buffer.ts';
import type { StoredSegment } from './join/plan.ts';
import { labelOf, type Resource, type Role, type Segment } from './playlist/film.ts';
import { SegmentReader } from './segment-reader.ts';
import type { SegmentStore } from './segment-store.ts';

/** Segments are held in memory until they are checked, so fewer come at once when they are large. */
const MAX_BYTES_IN_FLIGHT = 64 * 1024 ** 2;
/** What a server may answer once the token in a segment's link has expired. */
const RENEWABLE_CODES = new Set<FailureCode>(['bad-segment', 'refused', 'sign-in-required']);

/** A segment to download, and how it will be stored. */
export interface Wanted {
  segment: Segment;
  stored: StoredSegment;
}

/** The failure of one segment, which a fresh playlist may cure. */
export class SegmentError extends DownloadError {
  readonly file: string;

  constructor(code: FailureCode, detail: string, file: string) {
    super(code, detail);
    this.file = file;
  }
}

export const digestOf = (value: unknown): string =>
  createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 24);

/** `number` tells the segment from the others of its role. File names hold nothing that a server chose. */
export function wanted(role: Role, segment: Segment, number: number): Wanted {
  const { position, nextPosition, seconds, period, clockOffset, init, fileVersion } = segment;
  const stored: StoredSegment = {
    role,
    file: `${role}-${number}`,
    initFile: init && `init-${digestOf([role, period, labelOf(init)])}`,
    label: `segment ${number + 1}, ${labelOf(segment)}`,
    position,
    nextPosition,
    seconds,
    period,
    clockOffset,
    isSlice: fileVersion !== undefined,
  };
  return { segment, stored };
}

function blame(error: unknown, label: string, file: string): unknown {
  if (!(error instanceof DownloadError) || error.code === 'drm') return error;
  const code = error.code === 'not-found' || error.code === 'link-expired' ? 'bad-segment' : error.code;
  const detail = `${label}: ${error.detail}`;
  return RENEWABLE_CODES.has(code) ? new SegmentError(code, detail, file) : new DownloadError(code, detail);
}

/** Downloads the segments of one reading of the playlist into the store, many at once. */
export class SegmentDownloader {
  readonly #job: Job;
  readonly #store: SegmentStore;
  readonly #reader: SegmentReader;

  constructor(job: Job, store: SegmentStore, fetcher: Fetcher) {
    this.#job = job;
    this.#store = store;
    this.#reader = new SegmentReader(fetcher);
  }

  /** After a failure it starts no more requests, lets the others end, and rejects for the earliest segment that failed. */
  async download(all: Wanted[], onStored: (stored: StoredSegment, bytes: number) => void): Promise<void> {
    await this.#downloadInits(all);
    const running = new Set<Promise<void>>();
    let failure: { index: number; error: unknown } | undefined;
    let largestBytes = 1;
    const downloadOne = async ({ segment, stored }: Wanted, index: number): Promise<void> => {
      try {
        const bytes = await this.#reader.readSegment(segment, stored.role);
        largestBytes = Math.max(largestBytes, bytes.length);
        await this.#store.write(stored.file, bytes);
        onStored(stored, bytes.length);
        release(bytes);
      } catch (error) {
        if (!failure || index < failure.index)
          failure = { index, error: blame(error, stored.label, stored.file) };
      }
    };
    const maxRunning = (): number =>
      Math.min(this.#job.settings().connections, Math.ceil(MAX_BYTES_IN_FLIGHT / largestBytes));

    for (const [index, each] of all.entries()) {
      if (this.#store.has(each.stored.file)) continue;
      while (running.size >= maxRunning()) await Promise.race(running);
      if (failure) break;
      const downloading = downloadOne(each, index).finally(() => running.delete(downloading));
      running.add(downloading);
    }
    await Promise.all(running);
    if (failure) throw failure.error;
  }

  /**
   * Whether the server now sends other bytes for a stored segment. It proves nothing if the server no longer sends the
   * segment, or sends other bytes every time.
   */
  async hasChanged({ segment, stored }: Wanted): Promise<boolean> {
    try {
      const current = await this.#reader.readSegment(segment, stored.role);
      if (current.equals(await fs.readFile(this.#store.pathOf(stored.file)))) return false;
      return current.equals(await this.#reader.readSegment(segment, stored.role));
    } catch (error) {
      if (blame(error, stored.label, stored.file) instanceof SegmentError) return false;
      throw error;
    }
  }

  async #downloadInits(all: Wanted[]): Promise<void> {
    const inits = new Map<string, Resource>();
    for (const { segment, stored } of all) {
      if (segment.init && stored.initFile && !inits.has(stored.initFile))
        inits.set(stored.initFile, segment.init);
    }
    for (const [file, init] of inits) {
      if (this.#store.has(file)) continue;
      const bytes = await this.#reader.readInit(init).catch((error: unknown) => {
        throw blame(error, `initialization segment ${labelOf(init)}`, file);
      });
      await this.#store.write(file, bytes);
    }
  }
}
