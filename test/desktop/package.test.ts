import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { MiB, SampleFile, serve } from '../servers/index.ts';
import { until } from '../support/until.ts';
import { runWinch } from './app.ts';
import { findElectron, prepareComputer, projectRoot, sandboxFlags, type Computer } from './computer.ts';
import { describeDesktop } from './launch.ts';

const builder = createRequire(import.meta.url).resolve('electron-builder/cli.js');
/** These libraries are electron-builder's own, and read what it wrote. */
const fromBuilder = createRequire(createRequire(builder).resolve('app-builder-lib'));
const SQLITE = 'node_modules/better-sqlite3';
const PREBUILD = `${SQLITE}/prebuilds/linux-${process.arch}.node`;

describe.runIf(process.platform === 'linux')('on Linux', () => {
  describeDesktop('the packaged app', () => {
    let computer: Computer;
    const inApp = (...names: string[]) =>
      path.join(
        computer.folder,
        process.arch === 'x64' ? 'linux-unpacked' : 'linux-arm64-unpacked',
        ...names,
      );

    beforeAll(async () => {
      computer = await prepareComputer();
      const runtime = path.dirname(findElectron());
      const settings = {
        electronDist: runtime,
        electronVersion: readFileSync(path.join(runtime, 'version'), 'utf8').trim(),
        'directories.output': computer.folder,
      };
      const flags = Object.entries(settings).map(([key, value]) => `-c.${key}=${value}`);
      await promisify(execFile)(process.execPath, [builder, '--linux', 'dir', ...flags], {
        cwd: projectRoot,
      });

      // The Electron from .ci/offline-electron is too old for the published binary, and brings its own.
      const localBuild = path.join(projectRoot, SQLITE, 'build/Release/better_sqlite3.node');
      if (existsSync(localBuild)) copyFileSync(localBuild, inApp('resources/app.asar.unpacked', PREBUILD));
    }, 300_000);
    afterAll(() => computer?.dispose());

    it('holds one SQLite binary, and no sources or tests', () => {
      const files = fromBuilder('@electron/asar')
        .listPackage(inApp('resources/app.asar'))
        .map((file) => file.slice(1))
        .filter((file) => path.extname(file));
      expect(files.filter((file) => file.endsWith('.node'))).toEqual([PREBUILD]);
      const needed = new RegExp(
        `^(package.json|assets/.*png|dist/(main|preload|renderer)/.*|${SQLITE}/(package.json|lib/.*|prebuilds/.*))$`,
      );
      expect(files.filter((file) => !needed.test(file) || /\.(ts|svelte|map)$/.test(file))).toEqual([]);
    });

    it('has hardened fuses', async () => {
      const { getCurrentFuseWire, FuseV1Options } = fromBuilder('@electron/fuses');
      const wire = await getCurrentFuseWire(inApp('winch-desktop'));
      const on = Object.keys(wire).filter((index) => wire[index] === '1'.charCodeAt(0));
      const names = on.map((index) => FuseV1Options[index]);
      expect(names).toEqual(
        expect.arrayContaining(['OnlyLoadAppFromAsar', 'EnableEmbeddedAsarIntegrityValidation']),
      );
      expect(names.filter((name) => /Inspect|FileProtocol/.test(name))).toEqual([]);
    });

    it('downloads a file that winch add hands it, and takes no page from WINCH_DEV_URL', async () => {
      const file = new SampleFile(8 * MiB);
      const server = await serve((visit) => visit.send(file));
      const devServer = await serve((visit) => visit.reply(200));
      const env = { ...computer.env, WINCH_DEV_URL: devServer.url('/') };
      const app = spawn(inApp('winch-desktop'), sandboxFlags, { env, stdio: 'ignore' });
      onTestFinished(() => void app.kill('SIGKILL'));
      const exited = once(app, 'exit');

      await runWinch(computer, 'add', server.url(), '-d', computer.downloadFolder);
      await until(() => file.isAt(path.join(computer.downloadFolder, 'file.bin')).catch(() => false));
      app.kill('SIGTERM');
      expect(await exited).toEqual([0, null]);
      expect(devServer.visits).toEqual([]);
    });
  });
});
