// The app's test environment: Electron, a display and folders. It does not import Vitest, so scripts can use it too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import { findProgram } from '../support/find-program.ts';

export const projectRoot = path.join(import.meta.dirname, '..', '..');

/** Chromium will not start its sandbox as root. */
export const sandboxFlags = process.getuid?.() === 0 ? ['--no-sandbox'] : [];

export const needsXvfb = process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY;

/** The electron package gives its binary's path. It would also download a missing one, which is left to `npm test`. */
export function findElectron() {
  const installed = existsSync(path.join(projectRoot, 'node_modules', 'electron', 'path.txt'));
  if (!installed && !process.env.ELECTRON_OVERRIDE_DIST_PATH) return undefined;
  const binary: string = createRequire(import.meta.url)('electron');
  return existsSync(binary) ? binary : undefined;
}

async function startXvfb() {
  const flags = ['-displayfd', '1', '-screen', '0', '1920x1200x24', '-nolisten', 'tcp', '-noreset'];
  const xvfb = spawn(findProgram('Xvfb')!, flags, { stdio: ['ignore', 'pipe', 'ignore'] });
  const [number] = await Promise.race([once(xvfb.stdout, 'data'), once(xvfb, 'exit')]);
  if (!Buffer.isBuffer(number)) throw new Error('Xvfb did not start');
  return { display: `:${String(number).trim()}`, stop: () => xvfb.kill() };
}

export interface ComputerOptions {
  dataFolder?: string;
  downloadFolder?: string;
  env?: Record<string, string>;
}

export type Computer = Awaited<ReturnType<typeof prepareComputer>>;

/** Every process started with its `env` shares one display and one data folder, and none of the user's own state. */
export async function prepareComputer(options: ComputerOptions = {}) {
  const folder = realpathSync(mkdtempSync(path.join(os.tmpdir(), 'winch-app-')));
  const { dataFolder = path.join(folder, 'data'), downloadFolder = path.join(folder, 'Downloads') } = options;
  mkdirSync(downloadFolder, { recursive: true });
  const xvfb = needsXvfb ? await startXvfb() : undefined;
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/_proxy$|^ELECTRON_RUN_AS_NODE$|^WINCH_|^XDG_CURRENT_DESKTOP$/i.test(name),
  );
  const env: Record<string, string> = {
    ...(Object.fromEntries(inherited) as Record<string, string>),
    ...(xvfb && { DISPLAY: xvfb.display }),
    WINCH_DATA_DIR: dataFolder,
    XDG_CONFIG_HOME: path.join(folder, 'config'),
    XDG_DATA_HOME: path.join(folder, 'share'),
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    ...options.env,
  };
  return {
    folder,
    dataFolder,
    downloadFolder,
    env,
    dispose() {
      xvfb?.stop();
      rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
    },
  };
}
