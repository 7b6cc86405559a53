// Finds and starts Electron for `npm start` and `npm run dev`.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { root } from './setup.js';

/** Why the window cannot open, and what to do about it. */
export class NoWindow extends Error {}

const NO_DISPLAY =
  'There is no display. Run this in a desktop session, or set DISPLAY to a running X server.';

/**
 * Returns the path of Electron's binary, which is downloaded on first use.
 * @param {string} [node] The Node for the downloader, which needs a newer one than this script may be running on.
 */
export function findElectron(node = process.execPath) {
  const { DISPLAY, WAYLAND_DISPLAY, ELECTRON_OVERRIDE_DIST_PATH: override } = process.env;
  if (process.platform === 'linux' && !DISPLAY && !WAYLAND_DISPLAY) throw new NoWindow(NO_DISPLAY);

  if (!override && !existsSync(path.join(root, 'node_modules/electron/dist')))
    console.error('Downloading Electron…');
  const { stdout, stderr } = spawnSync(node, ['-p', 'require("electron")'], {
    cwd: root,
    encoding: 'utf8',
  });
  const binary = stdout.trim().split('\n').at(-1) ?? '';
  if (existsSync(binary)) return binary;
  if (override)
    throw new NoWindow(`There is no Electron in ${override}. Correct or unset ELECTRON_OVERRIDE_DIST_PATH.`);
  const cause = /^\w*Error: (.+)/m.exec(stderr)?.[1] ?? 'no reason was given';
  throw new NoWindow(
    `Electron's binary could not be downloaded from GitHub (${cause}). Check the network and try again, ` +
      'set ELECTRON_MIRROR to a mirror, or set ELECTRON_OVERRIDE_DIST_PATH to a folder that holds Electron.',
  );
}

/**
 * Starts the app. Its standard error is shown, and can also be read from the child.
 * @param {string} binary
 * @param {string[]} args
 * @param {NodeJS.ProcessEnv} [env]
 */
export function startElectron(binary, args, env = {}) {
  // Chromium refuses to run its sandbox as root.
  const flags = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
  const child = spawn(binary, [...flags, root, ...args], {
    stdio: ['inherit', 'inherit', 'pipe'],
    // Terminals inside Electron editors set this variable, which would turn the app into a plain Node.
    env: { ...process.env, ...env, ELECTRON_RUN_AS_NODE: undefined },
  });
  child.stderr.pipe(process.stderr);
  return child;
}

/**
 * Returns advice if Electron's error output shows a problem with this machine's setup, and otherwise undefined.
 * @param {string} output
 */
export function explainFailedStart(output) {
  const library = /error while loading shared libraries: ([^:]+)/.exec(output)?.[1];
  if (library) return `Electron needs ${library}. Install the system package that provides it.`;
  if (/Missing X server|Failed to connect to Wayland|platform failed to initialize/.test(output))
    return NO_DISPLAY;
  if (/SUID sandbox helper|No usable sandbox/.test(output)) {
    const helper = path.join(root, 'node_modules/electron/dist/chrome-sandbox');
    return `Electron's sandbox is not allowed to start. Run: sudo chown root "${helper}" && sudo chmod 4755 "${helper}"`;
  }
  return undefined;
}
