import { existsSync } from 'node:fs';
import path from 'node:path';

/** The full path of the first of `names` that is installed. */
export function findProgram(...names: string[]) {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin'];
  const suffix = process.platform === 'win32' ? '.exe' : '';
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name + suffix))).find(existsSync);
}
