import { execFile, execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import https from 'node:https';
import { createRequire } from 'node:module';
import path from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { makeCertificate } from '../servers/certificate.ts';
import { Gate, MiB, SampleFile, serve } from '../servers/index.ts';
import { scratchFolder } from '../support/folders.ts';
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

    it('holds the licences of what is bundled', () => {
      const notices = readFileSync(inApp('resources/THIRD-PARTY-NOTICES.txt'), 'utf8');
      for (const name of ['svelte', '@lucide/svelte', 'saxes', 'got']) {
        expect(notices).toMatch(new RegExp(`== ${name} [\\d.]+ ==[^=]+Permission`));
      }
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

    function startApp(extraEnv = {}) {
      const app = spawn(inApp('winch-desktop'), sandboxFlags, {
        env: { ...computer.env, ...extraEnv },
        stdio: 'ignore',
      });
      const exited = once(app, 'exit');
      onTestFinished(async () => {
        app.kill('SIGKILL');
        await exited;
      });
      return { app, exited };
    }

    it('brings a winch command that needs no Node, and trusts NODE_EXTRA_CA_CERTS', async () => {
      const file = new SampleFile(50_000);
      const certificate = makeCertificate(scratchFolder());
      const server = https.createServer(certificate, (_, response) => response.end(file.bytes()));
      await once(server.listen(0, '127.0.0.1'), 'listening');
      onTestFinished(() => void server.close().closeAllConnections());
      const folder = scratchFolder();
      const link = `https://127.0.0.1:${server.address().port}/secure.bin`;
      await promisify(execFile)(inApp('resources/bin/winch'), ['add', link, '-d', folder], {
        env: computer.env,
      });

      startApp({ NODE_EXTRA_CA_CERTS: certificate.certFile });
      await until(() => file.isAt(path.join(folder, 'secure.bin')).catch(() => false));
    });

    it('offers an update from its feed, installs it on a yes, and keeps the progress of a download', async () => {
      const folder = scratchFolder();
      // The updater replaces the file that APPIMAGE names, and starts it. Scripts stand in for both versions.
      const appImage = path.join(folder, 'Winch.AppImage');
      const newVersion = `#!/bin/sh\ntouch '${folder}/started'\n`;
      writeFileSync(appImage, '#!/bin/sh\n');
      const sha512 = createHash('sha512').update(newVersion).digest('base64');
      const release = JSON.stringify({ version: '99.0.0', files: [{ url: 'Winch.AppImage', sha512 }] });
      const feed = await serve((visit) =>
        visit.reply(200, {}, visit.path.includes('.yml') ? release : newVersion),
      );
      const feedFile = inApp('resources/app-update.yml');
      writeFileSync(
        feedFile,
        JSON.stringify({ provider: 'generic', url: feed.url('/'), updaterCacheDirName: 'updates' }),
      );
      onTestFinished(() => rmSync(feedFile));
      const env = { APPIMAGE: appImage, XDG_CACHE_HOME: scratchFolder() };

      const file = new SampleFile(4 * MiB);
      const gate = new Gate(2 * MiB);
      const server = await serve((visit) => visit.send(file, { gate }));
      const downloads = scratchFolder();
      await runWinch(computer, 'add', server.url(), '-d', downloads);

      await runWinch(computer, 'config', 'set', 'checkForUpdates', 'false');
      const silent = startApp(env);
      await gate.reached;
      silent.app.kill('SIGTERM');
      await silent.exited;
      expect(feed.visits).toEqual([]);

      await runWinch(computer, 'config', 'set', 'checkForUpdates', 'true');
      const { exited } = startApp(env);
      const xdotool = (...args) =>
        execFileSync('xdotool', args, { env: computer.env, encoding: 'utf8', stdio: 'pipe' }).trim();
      const pressInstall = () => {
        // GTK's dialog is the smaller of the app's two windows. Its last button, at the right, is the safe one.
        const ids = xdotool('search', '--onlyvisible', '--name', '^Winch$').split('\n');
        const sizes = ids.map((id) => [
          id,
          ...xdotool('getwindowgeometry', id)
            .match(/(\d+)x(\d+)/)
            .slice(1)
            .map(Number),
        ]);
        const [id, width, height] = sizes.find(([, , height]) => height < 300);
        expect(feed.visits.map((visit) => visit.path)).toEqual([expect.stringContaining('.yml')]);
        xdotool(
          'mousemove',
          '--window',
          id,
          String(Math.round(width / 4)),
          String(height - 12),
          'click',
          '1',
        );
      };
      await vi.waitFor(pressInstall, { timeout: 45_000, interval: 200 });
      await exited;
      await until(() => existsSync(path.join(folder, 'started')));
      expect(readFileSync(appImage, 'utf8')).toBe(newVersion);

      expect(JSON.parse((await runWinch(computer, 'list', '--json')).stdout)[0]).toMatchObject({
        state: 'waiting',
        received: expect.toSatisfy((bytes) => bytes > 0),
      });
      gate.open();
      startApp();
      await until(() => readdirSync(downloads).includes('file.bin'));
      expect(await file.isAt(path.join(downloads, 'file.bin'))).toBe(true);
    }, 120_000);

    it('downloads a file that winch add hands it, and takes no page from WINCH_DEV_URL', async () => {
      const file = new SampleFile(8 * MiB);
      const server = await serve((visit) => visit.send(file));
      const devServer = await serve((visit) => visit.reply(200));
      const { app, exited } = startApp({ WINCH_DEV_URL: devServer.url('/') });

      await runWinch(computer, 'add', server.url(), '-d', computer.downloadFolder);
      await until(() => file.isAt(path.join(computer.downloadFolder, 'file.bin')).catch(() => false));
      app.kill('SIGTERM');
      expect(await exited).toEqual([0, null]);
      expect(devServer.visits).toEqual([]);
    });
  });
});
