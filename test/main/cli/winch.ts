import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { until } from '../../support/until.ts';

export const builtCommand = path.resolve(import.meta.dirname, '../../../dist/main/winch.cjs');

export const isWindows = process.platform === 'win32';

/** One user of the built command, with an empty current folder and data folder. */
export class User {
  home = scratchFolder();
  folder = this.at('files');
  command = [process.execPath, builtCommand];
  env: NodeJS.ProcessEnv = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name))),
    HOME: this.home,
    XDG_CACHE_HOME: this.at('cache'),
    XDG_CONFIG_HOME: this.at('config'),
    WINCH_DATA_DIR: this.at('data'),
    LC_ALL: 'en_US.UTF-8',
  };

  constructor() {
    mkdirSync(this.folder);
  }

  at(...parts: string[]) {
    return path.join(this.home, ...parts);
  }

  file(name = 'file.bin') {
    return path.join(this.folder, name);
  }

  files() {
    return readdirSync(this.folder).sort();
  }

  write(name: string, content: string | Buffer) {
    writeFileSync(this.at(name), content);
    return this.at(name);
  }

  start(...args: string[]) {
    const [program, ...first] = this.command;
    const child = spawn(program!, [...first, ...args], { cwd: this.folder, env: this.env });
    const output = { stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
    const ended = once(child, 'close').then(([code]) => ({ code, ...output }));
    onTestFinished(async () => {
      child.kill('SIGKILL');
      await ended;
    });
    return { child, output, ended };
  }

  run(...args: string[]) {
    return this.start(...args).ended;
  }

  async list(...args: string[]) {
    return JSON.parse((await this.run('list', '--json', ...args)).stdout);
  }

  /** Starts a `get` that the server holds at half of the file, until the gate is opened. */
  async getHalf(...args: string[]) {
    const file = new SampleFile(2 * MiB);
    const gate = new Gate(MiB);
    const server = await serve((visit) => visit.send(file, { gate }));
    const getting = this.start('get', server.url(), ...args);
    await gate.reached;
    const { id } = await until(async () => (await this.list()).find(({ received }) => received > 0));
    return { ...getting, file, gate, server, id };
  }
}

/** A server that has the same small file at every path but /missing. */
export async function serveSmallFile() {
  const file = new SampleFile(50_000);
  const server = await serve((visit) => (visit.path === '/missing' ? visit.reply(404) : visit.send(file)));
  return { file, server };
}
