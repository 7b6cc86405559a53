// A torrent looks for peers on the public DHT, so every test that starts one does so in a network with only loopback.
import bencode from 'bencode';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../../support/folders.ts';
import { until } from '../../../../support/until.ts';
import { User } from '../../../cli/winch.ts';

const UNSHARE = ['--map-root-user', '--net', 'sh', '-c', 'ip link set lo up && exec "$@"', 'sh'];

export const networkNamespaces = {
  met: spawnSync('unshare', [...UNSHARE, 'true']).status === 0,
  advice:
    'use Linux with user namespaces allowed, unshare and ip (Debian: apt-get install util-linux iproute2)',
};

function writeFiles(folder: string, files: Record<string, Uint8Array>) {
  for (const [at, bytes] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, at)), { recursive: true });
    writeFileSync(path.join(folder, at), bytes);
  }
}

async function startUntil(ready: RegExp, [program, ...args]: string[]) {
  const child = spawn(program, args, { env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' } });
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await closed;
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await until(() => ready.test(output));
  return child;
}

export async function privateNetwork() {
  const site = scratchFolder();
  const server = [process.execPath, path.join(import.meta.dirname, 'folder-server.js'), site];
  const { pid } = await startUntil(/listening/, ['unshare', ...UNSHARE, ...server]);
  const enter = ['nsenter', `--target=${pid}`, '--user', '--net', '--preserve-credentials'];
  const user = new User();
  user.command.unshift(...enter);
  const peers = [];

  return {
    user,
    tracker: 'http://127.0.0.1/announce',
    /** Serves the files under http://127.0.0.1/. */
    publish: (files: Record<string, Uint8Array>) => writeFiles(site, files),

    /** Starts aria2, which serves `files` unchecked, and has the tracker name it. */
    async seed(torrent, files = torrent.files) {
      const [home, port] = [scratchFolder(), 7000 + peers.length];
      writeFiles(home, { ...files, 'seed.torrent': torrent.bytes() });
      peers.push(Buffer.from([127, 0, 0, 1, port >> 8, port & 0xff]));
      writeFiles(site, { announce: bencode.encode({ interval: 60, peers: Buffer.concat(peers) }) });
      const options = ['--no-conf', '--enable-dht=false', '--bt-seed-unverified', '--seed-ratio=0'];
      await startUntil(/listening on TCP port/, [
        ...enter,
        'aria2c',
        ...options,
        `--listen-port=${port}`,
        `--dir=${home}`,
        path.join(home, 'seed.torrent'),
      ]);
    },
  };
}
