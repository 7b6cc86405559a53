// The real app under Playwright. Tests get it from launch.ts; scripts and benchmarks start it themselves.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { promisify } from 'node:util';
import { _electron, type ElectronApplication, type Page } from 'playwright-core';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import type { Settings } from '../../src-shared/contract/settings.ts';
import { findElectron, prepareComputer, projectRoot, sandboxFlags } from './computer.ts';
import type { Computer, ComputerOptions } from './computer.ts';

export interface AppOptions extends ComputerOptions {
  /** For the first start. */
  args?: string[];
  /** Applied once the window has loaded. */
  settings?: Partial<Settings>;
}

/** Runs the built `winch` command on `computer`. It rejects unless the exit code is 0. */
export function runWinch({ env, downloadFolder }: Computer, ...args: string[]) {
  const command = path.join(projectRoot, 'dist', 'main', 'winch.cjs');
  return promisify(execFile)(process.execPath, [command, ...args], { env, cwd: downloadFolder });
}

export class App {
  computer;
  dataFolder;
  downloadFolder;
  /** These two are replaced at each start. */
  electron!: ElectronApplication;
  page!: Page;
  /** Gives the exit code, once the latest start has ended. */
  exited: Promise<number | null> = Promise.resolve(null);
  #kill = () => {};

  constructor(computer: Computer) {
    this.computer = computer;
    this.dataFolder = computer.dataFolder;
    this.downloadFolder = computer.downloadFolder;
  }

  /** Whoever calls this must call `dispose`. */
  static async launch({ args, settings, ...options }: AppOptions = {}) {
    const app = new App(await prepareComputer(options));
    try {
      await app.start(args);
      await app.call('setSettings', { folder: app.downloadFolder, ...settings });
      return app;
    } catch (error) {
      await app.dispose();
      throw error;
    }
  }

  async start(args: string[] = []) {
    this.electron = await _electron.launch({
      executablePath: findElectron(),
      args: [...sandboxFlags, projectRoot, ...args],
      env: this.computer.env,
      // Playwright would otherwise hold the page to a light theme.
      colorScheme: null,
    });
    const child = this.electron.process();
    this.exited = once(child, 'exit').then(([code]) => code);
    // On Windows, `child` is a shell round the app.
    const pid = await this.electron.evaluate(() => process.pid);
    this.#kill = () => void (child.exitCode ?? child.signalCode ?? process.kill(pid, 'SIGKILL'));
    this.page = await this.electron.firstWindow();
    await this.page.waitForURL((url) => url.protocol !== 'about:');
  }

  /** Asks the engine, over the window's own session. */
  call: EngineClient['call'] = (name, argument) => this.callBridge('engine', name, argument);

  callBridge(bridge: 'engine' | 'shell', name: string, argument: unknown) {
    return this.page.evaluate(
      ({ bridge, ...call }) =>
        new Promise<never>((resolve, reject) => {
          // The page counts its own calls up from 1.
          const id = -Math.random();
          const stop = window.winch[bridge].listen((answer) => {
            if (answer.id !== id) return;
            stop();
            if (answer.refusal) reject(new Error(`${answer.refusal.code}: ${answer.refusal.message}`));
            else resolve(answer.result);
          });
          window.winch[bridge].send({ id, ...call });
        }),
      { bridge, name, argument },
    );
  }

  winch(...args: string[]) {
    return runWinch(this.computer, ...args);
  }

  /** As the Quit menu item does. */
  async quit() {
    await this.electron.close();
    await this.exited;
  }

  async kill() {
    this.#kill();
    await this.exited;
  }

  async relaunch(args?: string[]) {
    await this.quit();
    await this.start(args);
  }

  async dispose() {
    await this.kill();
    this.computer.dispose();
  }
}
