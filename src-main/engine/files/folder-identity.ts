// Tells a folder from another that has the same path, such as the empty mount point of a drive that is away.
import fs from 'node:fs/promises';
import path from 'node:path';

/**
 * The types that statfs reports on Linux for volumes whose inode numbers can change from one mount to the next: FAT,
 * exFAT, FUSE, CIFS, SMB2 and 9P.
 */
const TYPES_WITH_UNSTABLE_INODES = [0x4d44, 0x2011bab0, 0x65735546, 0xff534d42, 0xfe534d42, 0x01021997];

/**
 * Returns `volume:inode:birth`, which is part of the stored format. A field is empty where it could change while the
 * folder stays the same. Rejects if the folder is missing.
 */
export async function identifyFolder(folder: string): Promise<string> {
  const [own, parent, type] = await Promise.all([
    fs.stat(folder, { bigint: true }),
    fs.stat(path.dirname(folder), { bigint: true }).catch(() => undefined),
    linuxVolumeType(folder),
  ]);
  // Only Windows has a device number, the volume's serial, that does not depend on the order of plugging drives in.
  const volume = process.platform === 'win32' ? own.dev : (type ?? '');
  if (type !== undefined && TYPES_WITH_UNSTABLE_INODES.includes(type)) return `${volume}::`;

  // The roots of all volumes of one type have the same inode number, so their time of creation tells them apart.
  const isRoot = own.dev !== parent?.dev;
  // Where the system has no such time, Node gives the time of the last change in its place.
  const hasBirthTime = own.birthtimeNs !== own.ctimeNs;
  return `${volume}:${own.ino}:${isRoot && hasBirthTime ? own.birthtimeNs : ''}`;
}

async function linuxVolumeType(folder: string): Promise<number | undefined> {
  if (process.platform !== 'linux') return undefined;
  const volume = await fs.statfs(folder).catch(() => undefined);
  return volume?.type;
}

/** Whether two results of `identifyFolder` can be of one folder. An empty field matches anything. */
export function isSameIdentity(one: string, other: string): boolean {
  const otherFields = other.split(':');
  return one
    .split(':')
    .every((field, index) => !field || !otherFields[index] || field === otherFields[index]);
}
