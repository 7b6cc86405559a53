// Installs and builds for `npm start` and `npm test`. This runs on Node 20 before anything is installed, so it is
// plain JavaScript and imports only Node's own modules.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/**
 * @param {string} file
 * @returns {Record<string, { version?: string, optional?: boolean }>}
 */
const packagesIn = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});

/**
 * Whether npm's record of what it installed in `folder` has all that the lock file asks for.
 * @param {string} folder
 */
export function isInstalled(folder) {
  const installed = packagesIn(path.join(folder, 'node_modules/.package-lock.json'));
  return Object.entries(packagesIn(path.join(folder, 'package-lock.json'))).every(
    // The empty location is the project itself, and optional packages are those for other systems.
    ([location, { version, optional }]) =>
      !location || (installed[location] ? installed[location].version === version : optional),
  );
}

/** @param {string} command */
function npm(command) {
  // Through a shell, because npm is a batch file on Windows.
  const { status } = spawnSync(`npm ${command}`, { cwd: root, shell: true, stdio: 'inherit' });
  if (status === 0) return;
  console.error(`Winch could not be set up: "npm ${command}" failed, for the reason above.`);
  process.exit(status ?? 1);
}

/** Installs whatever is missing. */
export function install() {
  if (!isInstalled(root)) {
    console.error('Installing the dependencies…');
    // Without scripts, because older versions of npm would look for a compiler that better-sqlite3 does not need.
    npm('install --no-save --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error');
  }
}

export function build() {
  console.error('Building…');
  npm('run --silent build');
}

/** The Node to run the tools on: this one if it is new enough. Call it after `install`, which the search needs. */
export async function nodeForTools() {
  const { findNewerNode, isNewEnough } = await import('./find-node.js');
  return isNewEnough() ? process.execPath : findNewerNode();
}
