// `npm run check:install [-- NODE]` installs the npm package as a user would, from its tarball and from a git URL
// (so from the last commit), and downloads a file with each. NODE is the Node to start from; by default, npm's own.
import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { root } from './setup.js';

const usersNode = process.argv[2] ?? process.env.npm_node_execpath ?? process.execPath;
const scratch = mkdtempSync(path.join(os.tmpdir(), 'winch-install-'));
const content = randomBytes(1024 ** 2);
const server = createServer((_request, response) => response.end(content)).listen(0, '127.0.0.1');
await once(server, 'listening');
const link = `http://127.0.0.1:${(server.address() as AddressInfo).port}/file.bin`;

/** Runs a command in a user's environment, without what `npm run` added to this one. */
async function asUser(command: string, cwd: string): Promise<string> {
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_)|npm_config_local_prefix|PATH$)/i.test(name),
  );
  const folders = (process.env.PATH ?? '')
    .split(path.delimiter)
    .filter((folder) => !folder.includes('node_modules'));
  const env = {
    ...Object.fromEntries(inherited),
    PATH: [path.dirname(usersNode), ...folders].join(path.delimiter),
    WINCH_DATA_DIR: path.join(cwd, 'data'),
    XDG_CACHE_HOME: path.join(cwd, 'cache'),
  };
  return (await promisify(exec)(command, { cwd, env })).stdout.trim();
}

async function check(name: string, source: string): Promise<void> {
  const folder = path.join(scratch, name);
  const scripts = {
    node: 'node --version',
    get: `winch get ${link}`,
    libraries: `node --input-type=module -e "import 'winch/task'; import 'winch/signal'"`,
  };
  mkdirSync(folder);
  writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ private: true, scripts }));
  const before = await asUser('npm run --silent node', folder);

  await asUser(`npm install --no-audit --no-fund "${source}"`, folder);
  await asUser('npm run get', folder);
  await asUser('npm run libraries', folder);

  assert.ok(content.equals(readFileSync(path.join(folder, 'file.bin'))), 'The file is wrong');
  assert.equal(await asUser('npm run --silent node', folder), before);
  assert.ok(!existsSync(path.join(folder, 'node_modules/electron')), 'Electron was installed');
  assert.ok(
    existsSync(path.join(folder, 'node_modules/winch/dist/renderer/index.html')),
    'The web UI is missing',
  );
  console.log(`From the ${name}: downloaded a file, starting from Node ${before}`);
}

try {
  const tarball = await asUser(`npm pack --silent --pack-destination "${scratch}"`, root);
  await check('tarball', path.join(scratch, tarball.split('\n').at(-1) ?? ''));
  await check('repository', `git+${pathToFileURL(path.resolve(root))}`);
} finally {
  server.close();
  rmSync(scratch, { recursive: true, force: true });
}
