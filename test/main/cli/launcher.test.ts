import {
  chmodSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { whyNotFetchable } from '../../../scripts/find-node.js';
import { until } from '../../support/until.ts';
import { builtCommand, isWindows, User } from './winch.ts';

const npmPackage = `${process.platform === 'darwin' && process.arch === 'arm64' ? 'node-bin' : 'node'}-${process.platform}-${process.arch}`;
const linkNodeIn = (folder) => `/bin/mkdir -p ${folder} && /bin/ln -s '${process.execPath}' ${folder}/node`;
const cacheOf = (user) =>
  process.platform === 'darwin' ? user.at('Library/Caches/winch') : user.at('cache/winch');

/** A user whose Node says that it has Node-API 9, as Node 20 does, and for whom a newer one has been fetched. */
function userOfOldNode(command = builtCommand) {
  const user = new User();
  const pretend = "data:text/javascript,Object.defineProperty(process.versions,'napi',{value:'9'})";
  user.command = [process.execPath, '--import', pretend, command];
  mkdirSync(cacheOf(user), { recursive: true });
  writeFileSync(path.join(cacheOf(user), `node-24-${process.arch}.txt`), process.execPath);
  return user;
}

/** The same before any fetch, with Winch outside a checkout, and an `npm` that runs `script`. */
function userOfPackage(script: string) {
  const user = userOfOldNode();
  cpSync(path.dirname(builtCommand), user.at('dist/main'), { recursive: true });
  user.write('package.json', '{"type":"module"}');
  mkdirSync(user.at('node_modules'));
  symlinkSync(path.resolve('node_modules/better-sqlite3'), user.at('node_modules/better-sqlite3'));
  rmSync(cacheOf(user), { recursive: true });
  chmodSync(user.write('npm', `#!/bin/sh\n${script}`), 0o755);
  user.env.PATH = user.home;
  user.command[3] = user.at('dist/main/winch.cjs');
  return user;
}

describe.skipIf(isWindows)('on a Node that is too old', () => {
  test('input, output and the exit code pass through', async () => {
    const { child, ended } = userOfOldNode().start('add', '-i', '-', '--dry-run');
    child.stdin.end('http://127.0.0.1:9/a\nrtsp://127.0.0.1/b\n');
    expect(await ended).toEqual({
      code: 1,
      stdout: 'http://127.0.0.1:9/a\n',
      stderr: expect.stringContaining('line 2'),
    });
  });

  test('Ctrl-C passes through', async () => {
    const { child, ended } = await userOfOldNode().getHalf();
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ code: 130, stderr: expect.stringContaining('Paused') });
  });

  test('a kill leaves nothing downloading', async () => {
    const user = userOfOldNode();
    const { child, server } = await user.getHalf();
    child.kill('SIGKILL');
    await until(() => server.open === 0);
    expect(await user.list()).toMatchObject([{ state: 'paused' }]);
  });

  test("npm's copy is fetched once, pinned by its hash, and not for help", async () => {
    const user = userOfPackage(
      `/bin/cp package-lock.json "$HOME"; ${linkNodeIn(`node_modules/${npmPackage}/bin`)}`,
    );
    expect(await user.run('--help')).toMatchObject({ code: 0, stderr: '' });
    expect(await user.run('list', '--json')).toEqual({
      code: 0,
      stdout: '[]\n',
      stderr: expect.stringContaining(`fetching the npm package ${npmPackage}@24.`),
    });
    expect(await user.run('list', '--json')).toEqual({ code: 0, stdout: '[]\n', stderr: '' });
    const { packages } = JSON.parse(readFileSync(user.at('package-lock.json'), 'utf8'));
    expect(packages[`node_modules/${npmPackage}`].integrity).toMatch(/^sha512-/);
  });

  test("conda-forge's is taken where micromamba is at hand", async () => {
    const user = userOfPackage('exit 1');
    const micromamba = `#!/bin/sh\n[ "$1" = --version ] && exit\necho "$@" > "$HOME/call"; ${linkNodeIn('"$5"/bin')}`;
    chmodSync(user.write('micromamba', micromamba), 0o755);
    expect(await user.run('list', '--json')).toEqual({
      code: 0,
      stdout: '[]\n',
      stderr: expect.stringContaining('from conda-forge'),
    });
    expect(readFileSync(user.at('call'), 'utf8')).toContain(
      '--override-channels --channel conda-forge nodejs=24',
    );
  });

  test('a fetch that fails says why', async () => {
    const user = userOfPackage('echo "npm error code ENOTFOUND" >&2; exit 1');
    expect(await user.run('list')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/winch: Node 24 could not be fetched.*ENOTFOUND/),
    });
  });
});

test('the bundle runs in strict mode, as its source does', () => {
  const folder = path.dirname(builtCommand);
  const sloppy = readdirSync(folder).filter(
    (name) =>
      name.endsWith('.cjs') && !/^(#!.*\n)?"use strict";/.test(readFileSync(path.join(folder, name), 'utf8')),
  );
  expect(sloppy).toEqual([]);
});

test.each([
  ['linux', 'arm64', '2.36', undefined],
  ['darwin', 'arm64', undefined, undefined],
  ['linux', 'x64', undefined, expect.stringContaining('Alpine')],
  ['linux', 'x64', '2.31', expect.stringContaining('glibc 2.34')],
  ['linux', 'arm', '2.36', expect.stringContaining('64-bit')],
  ['freebsd', 'x64', undefined, expect.stringContaining('Node 22.14')],
])('on %s for %s with glibc %s, the obstacle to fetching Node is %s', (platform, arch, glibc, obstacle) => {
  expect(whyNotFetchable({ platform, arch, glibc })).toEqual(obstacle);
});
