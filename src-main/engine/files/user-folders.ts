// Where this user keeps things.
import envPaths from 'env-paths';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

export const dataFolder = (): string =>
  path.resolve(process.env.WINCH_DATA_DIR || envPaths('winch', { suffix: '' }).data);

/** No shell stands between a text field and the engine to expand a `~`. */
export const expandHome = (folder: string): string => folder.replace(/^~(?=$|[/\\])/, () => os.homedir());

/** A Linux desktop may have translated the folder's name. */
export function downloadsFolder(): string {
  const home = os.homedir();
  const names = path.join(process.env.XDG_CONFIG_HOME || path.join(home, '.config'), 'user-dirs.dirs');
  const text = fs.existsSync(names) ? fs.readFileSync(names, 'utf8') : '';
  const named = /^XDG_DOWNLOAD_DIR="(.+)"/m.exec(text)?.[1]?.replace('$HOME', () => home);
  return path.resolve(home, named ?? 'Downloads');
}
