import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { DownloadError, systemCode } from '../../../src-shared/contract/download-error.ts';

const causes: Record<string, FailureCode> = {
  ENOSPC: 'disk-full',
  EDQUOT: 'disk-full',
  EFBIG: 'file-too-large',
  ENOENT: 'folder-missing',
  ENOTDIR: 'folder-missing',
  ENODEV: 'folder-missing',
  ESTALE: 'folder-missing',
  EROFS: 'folder-read-only',
  EACCES: 'folder-read-only',
  EPERM: 'folder-read-only',
};

/** Turns the error of a file operation in `folder` into a DownloadError. Any other error is returned unchanged. */
export function asDiskError(error: unknown, folder: string): unknown {
  const code = systemCode(error);
  if (error instanceof DownloadError || !code || !(error instanceof Error && 'syscall' in error))
    return error;
  const cause = causes[code];
  return cause ? new DownloadError(cause, folder) : new DownloadError('disk-error', `${code} in ${folder}`);
}

/** Resolves with undefined, instead of rejecting, if the file or its folder does not exist. */
export async function unlessMissing<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (causes[systemCode(error) ?? ''] === 'folder-missing') return undefined;
    throw error;
  }
}

/** Whether the volume refused to seek, or to read a file that is open for writing, as rclone's mounts do. */
export function showsSequentialVolume(error: unknown): boolean {
  const isRead = error instanceof Error && 'syscall' in error && error.syscall === 'read';
  return systemCode(error) === 'ESPIPE' || (isRead && systemCode(error) === 'EPERM');
}
