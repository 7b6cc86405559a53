import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../support/folders.ts';

/** Runs the built `winch serve` in a home of its own, whose Downloads is the default folder. */
export function winchServe(args: string[], home = scratchFolder(), env = {}) {
  const child = spawn(process.execPath, ['dist/main/winch.cjs', 'serve', ...args], {
    env: { PATH: process.env.PATH, HOME: home, USERPROFILE: home, WINCH_DATA_DIR: `${home}/data`, ...env },
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = once(child, 'close').then(([code]) => ({ code, stderr }));
  const firstLine = once(createInterface(child.stdout), 'line');
  const stop = () => (child.kill('SIGINT'), ended);
  onTestFinished(async () => void (await stop()));

  async function address() {
    const [line] = await Promise.race([firstLine, ended.then(() => Promise.reject(new Error(stderr)))]);
    return new URL(line);
  }
  return { home, address, ended, stop };
}
