// The current user's data folder and Downloads folder.
import envPaths from 'env-paths';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { windowsDownloadsFolder } from './windows-downloads-folder.ts';

export const dataFolder = (): string =>
  path.resolve(process.env.WINCH_DATA_DIR || envPaths('winch', { suffix: '' }).data);

/** Expands a leading `~`. A path typed into a text field has not passed through a shell that would do so. */
export const expandHome = (folder: string): string => folder.replace(/^~(?=$|[/\\])/, () => os.homedir());

/** The user's Downloads folder, wherever they or their desktop have put it. */
export function downloadsFolder(): string {
  const home = os.homedir();
  const configured = process.platform === 'win32' ? windowsDownloadsFolder() : xdgDownloadsFolder(home);
  return path.resolve(home, configured ?? 'Downloads');
}

/** A Linux desktop may have translated the folder's name, which user-dirs.dirs then gives. */
function xdgDownloadsFolder(home: string): string | undefined {
  const configFile = path.join(process.env.XDG_CONFIG_HOME || path.join(home, '.config'), 'user-dirs.dirs');
  const text = fs.existsSync(configFile) ? fs.readFileSync(configFile, 'utf8') : '';
  return /^XDG_DOWNLOAD_DIR="(.+)"/m.exec(text)?.[1]?.replace('$HOME', () => home);
}
