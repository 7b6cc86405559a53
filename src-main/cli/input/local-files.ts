// Checks flags that name a file or a program on this machine, so that a typing error is reported before anything is
// downloaded. The results are absolute paths, because the engine may run in a process with another current folder.
import fs from 'node:fs';
import path from 'node:path';
import { expandHome } from '../../engine/files/user-folders.ts';
import { invalid } from './values.ts';

function allows(file: string, mode: number): boolean {
  try {
    fs.accessSync(file, mode);
    return true;
  } catch {
    return false;
  }
}

export function readExistingPath(text: string): string {
  const file = path.resolve(expandHome(text));
  if (text === '' || !allows(file, fs.constants.R_OK)) throw invalid(`Cannot read ${JSON.stringify(text)}`);
  return file;
}

/** A name without a folder is looked for on the PATH, as a shell would. */
export function readProgram(text: string): string {
  const searchPath = (process.env.PATH ?? '').split(path.delimiter).filter(Boolean);
  const folders = path.basename(text) === text ? searchPath : ['.'];
  const extensions = process.platform === 'win32' ? ['', '.exe'] : [''];
  const program = folders
    .flatMap((folder) => extensions.map((extension) => path.resolve(folder, expandHome(text) + extension)))
    .find((file) => allows(file, fs.constants.X_OK) && fs.statSync(file).isFile());
  if (program) return program;
  throw invalid(`${JSON.stringify(text)} is not a program that can be run. Give one path, without arguments`);
}
