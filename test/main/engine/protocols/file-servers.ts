// Starts Debian's vsftpd and OpenSSH on loopback for one test, and gives the test an engine with a home folder of its own.
import { execFileSync, spawn, type SpawnOptions } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import type { DownloadRequest } from '../../../../src-shared/contract/request.ts';
import { makeCertificate } from '../../../servers/certificate.ts';
import { SampleFile } from '../../../servers/index.ts';
import { findProgram } from '../../../support/find-program.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { freePort, isListening } from '../../../support/ports.ts';
import { until } from '../../../support/until.ts';
import { setUp } from '../harness.ts';

/** By path: a file, or the target of a symbolic link. */
export type Tree = Record<string, SampleFile | string>;

/** Where the tests run as root, the servers run as Debian's stock account `daemon`. */
const isRoot = process.getuid?.() === 0;
const serverAccount = isRoot ? { uid: 1, gid: 1 } : {};
const serverUser = isRoot ? 'daemon' : os.userInfo().username;

export const albumFiles = {
  'album/.hidden': new SampleFile(10),
  'album/cover.jpg': new SampleFile(5000),
  'album/disc [1]/01 Überfahrt #1 100%.flac': new SampleFile(300_000, 2),
  'album/disc [1]/notes/empty.txt': new SampleFile(0),
  'album/disc 2/01.flac': new SampleFile(7000, 3),
};

/** The album, with links that loop, lead out of it, or lead nowhere. */
export const albumWithLinks: Tree = {
  ...albumFiles,
  'other/private.bin': new SampleFile(10),
  'album/disc 2/back': '..',
  'album/outside': '../other',
  'album/dangling': 'nowhere',
};

function putFiles(folder: string, files: Tree) {
  for (const [name, file] of Object.entries(files)) {
    const target = path.join(folder, name);
    mkdirSync(path.dirname(target), { recursive: true });
    if (typeof file === 'string') symlinkSync(file, target);
    else writeFileSync(target, file.bytes());
  }
}

function serverFolders(files: Tree) {
  const base = scratchFolder();
  const root = path.join(base, 'served');
  chmodSync(base, 0o755);
  mkdirSync(root);
  putFiles(root, files);
  return { base, root };
}

function giveToServer(file: string) {
  if (isRoot) chownSync(file, 1, 1);
  return file;
}

async function start(program: string, args: string[], port: number, options: SpawnOptions) {
  const child = spawn(findProgram(program)!, args, { stdio: 'ignore', detached: true, ...options });
  // The whole group, since the server starts a process for each client.
  onTestFinished(() => void (child.exitCode === null && process.kill(-child.pid!, 'SIGKILL')));
  await until(() => isListening(port));
}

const escapePath = (name: string) => name.split('/').map(encodeURIComponent).join('/');

/** An anonymous server whose home folder is not the root. With TLS, data connections must resume the session. */
export async function startVsftpd(files: Tree, { scheme = 'ftp', config = [] as string[] } = {}) {
  const { base, root } = serverFolders(files);
  const port = await freePort();
  const certificate = scheme === 'ftp' ? undefined : makeCertificate(base);
  const tls = certificate && [
    ...['ssl_enable', 'allow_anon_ssl', 'force_anon_logins_ssl', 'force_anon_data_ssl'].map(
      (key) => `${key}=YES`,
    ),
    `rsa_cert_file=${certificate.certFile}`,
    `rsa_private_key_file=${giveToServer(certificate.keyFile)}`,
    'ssl_ciphers=HIGH',
    'require_ssl_reuse=YES',
    `implicit_ssl=${scheme === 'ftps' ? 'YES' : 'NO'}`,
  ];
  const lines = [
    ...['listen=YES', 'listen_address=127.0.0.1', `listen_port=${port}`, 'run_as_launching_user=YES'],
    ...[
      'anonymous_enable=YES',
      `anon_root=${root}`,
      'seccomp_sandbox=NO',
      'isolate=NO',
      'isolate_network=NO',
    ],
    ...(tls ?? []),
    ...config,
  ];
  const file = path.join(base, 'vsftpd.conf');
  writeFileSync(file, `${lines.join('\n')}\n`);
  await start('vsftpd', [giveToServer(file)], port, serverAccount);
  const url = (name = 'file.bin') => `${scheme}://127.0.0.1:${port}/${escapePath(name)}`;
  return { root, url, certFile: certificate?.certFile };
}

export function makeSshKey(file: string, { type = 'ed25519', passphrase = '' } = {}) {
  mkdirSync(path.dirname(file), { recursive: true });
  execFileSync('ssh-keygen', ['-q', '-a', '1', '-t', type, '-N', passphrase, '-C', '', '-f', file]);
  const fingerprint = execFileSync('ssh-keygen', ['-lf', file], { encoding: 'utf8' }).split(' ')[1]!;
  return { file, fingerprint, publicKey: readFileSync(`${file}.pub`, 'utf8').trim() };
}

/** A server with two host keys, which lets in the holder of the private key that `publicKey` belongs to. */
export async function startSshd(files: Tree, publicKey: string) {
  const { base, root } = serverFolders(files);
  const port = await freePort();
  const [ed25519, ecdsa] = ['ed25519', 'ecdsa'].map((type) => makeSshKey(path.join(base, type), { type }));
  writeFileSync(path.join(base, 'authorized'), `${publicKey}\n`);
  const lines = [
    ...[
      `ListenAddress 127.0.0.1:${port}`,
      'PidFile none',
      'StrictModes no',
      'Subsystem sftp internal-sftp -R',
    ],
    ...[`AuthorizedKeysFile ${base}/authorized`, 'AuthenticationMethods publickey'],
    ...[ed25519!, ecdsa!].map(({ file }) => `HostKey ${giveToServer(file)}`),
  ];
  writeFileSync(path.join(base, 'sshd.conf'), `${lines.join('\n')}\n`);
  await start('sshd', ['-D', '-f', path.join(base, 'sshd.conf')], port, serverAccount);
  const url = (name = 'file.bin') => `sftp://${serverUser}@127.0.0.1:${port}${escapePath(`${root}/${name}`)}`;
  return { root, url, hostName: `[127.0.0.1]:${port}`, hostKeys: { ed25519: ed25519!, ecdsa: ecdsa! } };
}

type Request = string | DownloadRequest;
const toRequest = (given: Request) => (typeof given === 'string' ? { url: given } : given);

export async function setUpClient(settings = {}) {
  const setup = await setUp({ retries: 3, ...settings });
  const { engine, folder } = setup;
  const home = scratchFolder();
  const environment: { locale: string; home: string; [variable: string]: string | undefined } = {
    locale: 'en',
    home,
  };
  const start = (...requests: Request[]) =>
    engine.call('get', { requests: requests.map(toRequest), environment });
  const outcome = async (id: string) => {
    await until(async () => ['finished', 'failed'].includes((await engine.one(id)).status.state));
    return engine.one(id);
  };
  const completes = async (id: string, file: SampleFile) => {
    const download = await outcome(id);
    expect(download.status).toMatchObject({ state: 'finished' });
    expect(await file.isAt(download.path)).toBe(true);
    return download;
  };
  const explore = (request: Request, options = {}) =>
    engine.call('explore', { request: toRequest(request), recursive: true, environment, ...options });
  return {
    ...setup,
    home,
    environment,
    start,
    outcome,
    completes,
    explore,
    delivers: async (request: Request, file: SampleFile) => completes((await start(request))[0]!, file),
    failure: async (request: Request) => (await outcome((await start(request))[0]!)).status.failure,
    /** Downloads the folder at the link, and checks that exactly `files` were saved. */
    async savesFolder(request: Request, files: Record<string, SampleFile>) {
      const choices = await explore(request);
      expect(choices).toMatchObject({ unlisted: [] });
      for (const id of await start(...choices.files.map((file) => file.request))) {
        expect((await outcome(id)).status).toMatchObject({ state: 'finished' });
      }
      const saved = readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => !entry.isDirectory())
        .map((entry) =>
          path.relative(folder, path.join(entry.parentPath, entry.name)).replaceAll(path.sep, '/'),
        );
      expect(saved.sort()).toEqual(Object.keys(files).sort());
      for (const [name, file] of Object.entries(files))
        expect(await file.isAt(path.join(folder, name))).toBe(true);
    },
  };
}
