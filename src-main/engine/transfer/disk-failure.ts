import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { asDiskError } from '../files/disk-errors.ts';
import { FAT_MAX_FILE_BYTES, unclaimedSpace } from '../files/free-space.ts';
import type { PartFolder } from './part-folder.ts';

/** A drive that is pulled out gives I/O errors for a moment before the system unmounts it. */
const UNMOUNT_DELAY_MS = 500;
/** A volume with this much free space is not full, whatever the error says. */
const PLENTY_OF_SPACE_BYTES = 256 * 1024 ** 2;

/**
 * Turns the error of a file operation into a DownloadError with its real cause, which the system's code may hide. Any
 * other error is returned unchanged. `fileLength` is how long the part file was to become.
 */
export async function explainDiskFailure(
  error: unknown,
  folder: PartFolder,
  fileLength: number,
): Promise<unknown> {
  const failure = asDiskError(error, folder.path);
  if (failure === error) return error;

  if (systemCode(error) === 'EIO') await Task.delay(UNMOUNT_DELAY_MS);
  try {
    await folder.confirm();
  } catch (absence) {
    return asDiskError(absence, folder.path);
  }

  // Windows reports a write past FAT32's limit as a full disk.
  if (systemCode(error) === 'ENOSPC' && fileLength > FAT_MAX_FILE_BYTES) {
    const free = await unclaimedSpace(folder.path);
    if (free >= PLENTY_OF_SPACE_BYTES && free < Infinity)
      return new DownloadError('file-too-large', folder.path);
  }
  return failure;
}
