// A torrent looks for peers on the public DHT, so every test that starts one does so in a network with only loopback.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../../support/folders.ts';
import { until } from '../../../../support/until.ts';
import { User } from '../../../cli/winch.ts';

/** Transmission takes no peer at 127.0.0.1, so loopback gets a second address. */
const ADDRESS = '10.0.0.1';
const SET_UP = [
  'ip link set lo up',
  `ip address add ${ADDRESS}/32 dev lo`,
  `ip route add default via ${ADDRESS}`,
  'mount --bind "$0" /etc/hosts',
  'mount --bind /dev/null /etc/resolv.conf',
  'exec "$@"',
];
const UNSHARE = ['--map-root-user', '--net', '--mount', 'sh', '-c', SET_UP.join(' && ')];

export const networkNamespaces = {
  met: spawnSync('unshare', [...UNSHARE, '/etc/hosts', 'true']).status === 0,
  advice:
    'use Linux with user namespaces allowed, unshare and ip (Debian: apt-get install util-linux iproute2)',
};

function writeFiles(folder: string, files: Record<string, Uint8Array | string>) {
  for (const [at, bytes] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, at)), { recursive: true });
    writeFileSync(path.join(folder, at), bytes);
  }
}

function start([program, ...args]: string[]) {
  const child = spawn(program, args, { env: { PATH: process.env.PATH, LC_ALL: 'C.UTF-8' } });
  const started = { pid: child.pid, output: '', closed: once(child, 'close') };
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await started.closed;
  });
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (started.output += text));
  return started;
}

/** Listens on this side's loopback, and passes each connection to the same port inside the private network. */
async function startRelay(socketPath: string) {
  const relay = net.createServer((outer) => {
    const inner = net.connect(socketPath);
    outer.on('error', () => inner.destroy()).pipe(inner);
    inner.on('error', () => outer.destroy()).pipe(outer);
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void relay.close());
  return relay.address().port;
}

/** With `hasDht`, the name of the library's first DHT node leads to a node of this network. */
export async function privateNetwork({ hasDht = false } = {}) {
  const site = scratchFolder();
  const [hosts, relaySocket] = [path.join(site, 'hosts'), path.join(site, 'relay')];
  writeFileSync(hosts, `127.0.0.1 localhost\n${hasDht ? `${ADDRESS} router.bittorrent.com\n` : ''}`);
  const relayedPort = await startRelay(relaySocket);
  const script = path.join(import.meta.dirname, 'network-services.js');
  const services = start([
    'unshare',
    ...UNSHARE,
    hosts,
    process.execPath,
    script,
    site,
    ADDRESS,
    relaySocket,
    `${relayedPort}`,
  ]);
  await until(() => services.output.includes('listening'));

  const enter = [
    'nsenter',
    `--target=${services.pid}`,
    '--user',
    '--net',
    '--mount',
    '--preserve-credentials',
  ];
  const user = new User();
  user.command.unshift(...enter, 'env', `--chdir=${user.folder}`);
  const tracker = `http://${ADDRESS}/announce`;
  let nextPort = 7000;

  function startPeer(client: 'aria2' | 'transmission', torrent, files, aria2Options: string[]) {
    const [folder, port] = [scratchFolder(), nextPort++];
    const file = path.join(scratchFolder(), 'peer.torrent');
    writeFiles(folder, files);
    writeFileSync(file, torrent.bytes({ announce: tracker }));
    const commands = {
      aria2: [
        'aria2c',
        '--no-conf',
        '--enable-dht=false',
        `--listen-port=${port}`,
        `--dir=${folder}`,
        ...aria2Options,
      ],
      transmission: ['transmission-cli', '-M', '-p', `${port}`, '-w', folder, '-g', scratchFolder()],
    };
    return { folder, port, process: start([...enter, ...commands[client], file]) };
  }

  return {
    user,
    tracker,
    udpTracker: `udp://${ADDRESS}:6969`,
    /** Whether the network's `http-tracker`, `udp-tracker`, `dht` or `nat-pmp` has been asked anything. */
    wasAsked: (service: string) => services.output.includes(service),
    /** Serves the files under http://127.0.0.1/. */
    publish: (files: Record<string, Uint8Array>) => writeFiles(site, files),

    /** Starts a peer that has `files`, and waits until the tracker knows it. aria2 serves them unchecked. */
    async seed(torrent, { files = torrent.files, client = 'aria2' } = {}) {
      const { port } = startPeer(client, torrent, files, ['--bt-seed-unverified', '--seed-ratio=0']);
      await until(() => services.output.includes(`http-tracker ${port}`));
    },

    /** Starts aria2 with nothing. `done` resolves once it has downloaded the torrent into `folder`. */
    leech(torrent) {
      const { folder, process } = startPeer('aria2', torrent, {}, ['--seed-time=0']);
      return { folder, done: process.closed };
    },

    /** Starts `winch serve`, whose address can be reached from outside the network. It saves in the user's folder. */
    async serve(...flags: string[]) {
      await user.run('config', 'set', 'folder', user.folder);
      const serving = user.start('serve', '--port', `${relayedPort}`, ...flags);
      const [line] = await until(() => /^http\S+(?=\n)/.exec(serving.output.stdout));
      return { ...serving, address: new URL(line) };
    },
  };
}
