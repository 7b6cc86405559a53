// Reads the place of the Downloads folder from the Windows registry, where Explorer records a move.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { windowsProgram } from './platform.ts';

const KEY = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\Explorer\\User Shell Folders';
/** The value is named by FOLDERID_Downloads. It is a quoted string, or the bytes of one that may name variables. */
const VALUE = /^"\{374DE290-123F-4565-9164-39C4925E467B\}"=(?:"(.*)"|hex\(2\):([\da-f,]+))/im;
const TIMEOUT_MS = 5000;

/** Undefined if the registry cannot be read, or names no folder. */
export function windowsDownloadsFolder(): string | undefined {
  try {
    return downloadsFolderIn(exportKey(), process.env);
  } catch {
    return undefined;
  }
}

/** An export is in UTF-16. `reg query` would print in the console's code page, which may lack the path's letters. */
function exportKey(): string {
  const { execFileSync } = process.getBuiltinModule('node:child_process');
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'winch-'));
  const file = path.join(scratch, 'folders.reg');
  try {
    const options = { stdio: 'ignore', windowsHide: true, timeout: TIMEOUT_MS } as const;
    execFileSync(windowsProgram('reg.exe'), ['export', KEY, file, '/y'], options);
    return fs.readFileSync(file, 'utf16le');
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true });
  }
}

/** Finds the folder in the text of a `.reg` file, and expands variables such as `%USERPROFILE%`. */
export function downloadsFolderIn(exported: string, variables: NodeJS.ProcessEnv): string | undefined {
  const [, quoted, hex = ''] = VALUE.exec(exported.replace(/\\\r?\n\s*/g, '')) ?? [];
  const text =
    quoted?.replace(/\\(.)/g, '$1') ??
    Buffer.from(hex.replaceAll(',', ''), 'hex').toString('utf16le').replace(/\0$/, '');
  const folder = text.replace(/%([^%\\]+)%/g, (whole, name: string) => variables[name] ?? whole);
  return path.win32.isAbsolute(folder) ? folder : undefined;
}
