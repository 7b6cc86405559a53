// Counts a volume's free space over all the downloads that are being written to it.
import fs from 'node:fs/promises';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import { formatSize } from '../../../src-shared/messages/format.ts';

/** The type that statfs reports for a FAT volume on Linux. On other systems, a write past FAT's limit fails instead. */
const FAT_VOLUME = 0x4d44;
export const FAT_MAX_FILE_BYTES = 2 ** 32 - 1;

/** The space that one file will take once it is complete. */
export interface SpaceClaim {
  bytes: number;
  /** How much of it the file takes already, and so is no longer part of the free space. Never rejects. */
  usedBytes(): Promise<number>;
}

/** The device of each granted claim. Volumes belong to the machine, so there is one table for the process. */
const claims = new Map<SpaceClaim, number>();

interface Volume {
  device: number;
  type: number;
  freeBytes: number;
}

/** Undefined if the volume gives no figures, or zeros, as some network volumes do. */
async function volumeOf(folder: string): Promise<Volume | undefined> {
  try {
    const [{ dev }, { type, blocks, bavail, bsize }] = await Promise.all([
      fs.stat(folder),
      fs.statfs(folder),
    ]);
    return blocks ? { device: dev, type, freeBytes: bavail * bsize } : undefined;
  } catch {
    return undefined;
  }
}

const claimsOn = ({ device }: Volume): SpaceClaim[] =>
  [...claims.keys()].filter((claim) => claims.get(claim) === device);

const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

/** The free space that would be left once these claims are used in full. It is negative if they do not fit. */
async function spaceLeftAfter(folder: string, counted: SpaceClaim[]): Promise<number> {
  const unused = await Promise.all(
    counted.map(async (claim) => Math.max(0, claim.bytes - (await claim.usedBytes()))),
  );
  // Read last, so that bytes that are written meanwhile count twice rather than not at all.
  const volume = await volumeOf(folder);
  return (volume?.freeBytes ?? Infinity) - sum(unused);
}

/** By device: the latest claim to be decided. Claims take turns, so that none is refused for one that then fails. */
const decisions = new Map<number, Promise<unknown>>();

/** Sets space aside until `releaseSpace`. Throws if the file does not fit beside those that were granted theirs. */
export async function claimSpace(folder: string, claim: SpaceClaim): Promise<void> {
  const volume = await volumeOf(folder);
  if (!volume) return;
  if (volume.type === FAT_VOLUME && claim.bytes > FAT_MAX_FILE_BYTES) {
    throw new DownloadError('file-too-large', folder);
  }

  const decide = async (): Promise<void> => {
    const counted = [...claimsOn(volume), claim];
    const isRoomy = volume.freeBytes >= sum(counted.map(({ bytes }) => bytes));
    const left = isRoomy ? 0 : await spaceLeftAfter(folder, counted);
    if (left < 0) throw new DownloadError('disk-full', `${formatSize(-left)} more needed in ${folder}`);
    claims.set(claim, volume.device);
  };
  const decision = Promise.resolve(decisions.get(volume.device)).then(decide, decide);
  decisions.set(volume.device, decision);
  await decision;
}

export function releaseSpace(claim: SpaceClaim): void {
  claims.delete(claim);
}

/** The free space that no running download has claimed. Infinity if the volume gives no figures. Never rejects. */
export async function unclaimedSpace(folder: string): Promise<number> {
  const volume = await volumeOf(folder);
  return volume ? spaceLeftAfter(folder, claimsOn(volume)) : Infinity;
}
