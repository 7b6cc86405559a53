// How file handling differs between systems.
import fs from 'node:fs/promises';
import { win32 } from 'node:path';
import { Task } from '../../../src-shared/task/index.ts';
import { systemCode } from '../../../src-shared/contract/download-error.ts';

export interface FilePlatform {
  /** Windows cannot open a folder to sync it; NTFS journals names by itself. */
  syncsFolders: boolean;
  /** Errors that only mean that another program, such as a virus scanner, has the file open just now. */
  busyCodes: readonly string[];
  /** In a sparse file, a write far ahead skips the bytes before it. But Windows will not mount a sparse disk image. */
  setSparse?(path: string, isSparse: boolean): Promise<unknown>;
  /** Matches a name that the system does not allow for a folder. */
  illegalFolderName?: RegExp;
  /** Marks a file as downloaded, so that the system warns before running it. */
  markFromInternet?(path: string): Promise<unknown>;
}

type Run = (program: string, args: string[]) => Promise<unknown>;

const runProgram: Run = async (program, args) => {
  const { execFile } = await import('node:child_process');
  return new Promise((resolve, reject) => {
    execFile(program, args, { windowsHide: true }, (error) => (error ? reject(error) : resolve(undefined)));
  });
};

/** The full path, so that a program of the same name in the working folder is never run instead. */
export const windowsProgram = (name: string): string =>
  win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);

export function filePlatform(system: NodeJS.Platform, run: Run = runProgram): FilePlatform {
  switch (system) {
    case 'win32':
      return {
        syncsFolders: false,
        busyCodes: ['EBUSY', 'EPERM', 'EACCES'],
        setSparse: (path, isSparse) =>
          run(windowsProgram('fsutil.exe'), [
            'sparse',
            'setflag',
            win32.toNamespacedPath(path),
            ...(isSparse ? [] : ['0']),
          ]),
        // A device, a forbidden character, or an ending that Windows would drop.
        illegalFolderName:
          /^(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[\d¹²³]) *(\.|$)|[<>:"|?*\p{Cc}]|[. ]$/iu,
        markFromInternet: (path) => fs.writeFile(`${path}:Zone.Identifier`, '[ZoneTransfer]\r\nZoneId=3\r\n'),
      };
    case 'darwin':
      return {
        syncsFolders: true,
        busyCodes: [],
        markFromInternet(path) {
          const seconds = Math.floor(Date.now() / 1000).toString(16);
          return run('/usr/bin/xattr', ['-w', 'com.apple.quarantine', `0081;${seconds};Winch;`, path]);
        },
      };
    default:
      return { syncsFolders: true, busyCodes: [] };
  }
}

export const platform = filePlatform(process.platform);

/** The first name in an absolute path that the system does not allow for a folder. */
export function illegalNameIn(folder: string, { illegalFolderName } = platform): string | undefined {
  if (!illegalFolderName) return undefined;
  // Node gives the path of a device such as NUL as `\\.\NUL`, where the name would pass for part of the root.
  const path = folder.replace(/^\\\\[.?]\\/, '');
  const names = path.slice(win32.parse(path).root.length).split(/[\\/]/);
  return names.find((name) => illegalFolderName.test(name));
}

/** About half a minute in all, within which a virus scanner closes even a large file. */
const BUSY_RETRY = { limit: 20, backoff: { firstMs: 50, maxMs: 3000 } };

/** Runs a file operation, and retries it while another program has the file open. */
export async function whenNotBusy<T>(operation: () => Promise<T>, { busyCodes } = platform): Promise<T> {
  if (busyCodes.length === 0) return operation();
  return Task.retry(operation, {
    ...BUSY_RETRY,
    when: (error) => busyCodes.includes(systemCode(error) ?? ''),
  });
}
