import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { fingerprintIn } from '../../../../../src-shared/contract/failure.ts';
import { MiB, SampleFile } from '../../../../servers/index.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import {
  albumFiles,
  albumWithLinks,
  makeSshKey,
  setUpClient,
  startSshd,
  type Tree,
} from '../file-servers.ts';

const file = new SampleFile(3 * MiB + 345);

/** The server's Ed25519 key is in known_hosts, and the user's key is at `keyName` in the home folder. */
async function setUpSftp({
  files = { 'file.bin': file } as Tree,
  keyName = '.ssh/id_ed25519',
  ...keyOptions
} = {}) {
  const client = await setUpClient();
  const key = makeSshKey(path.join(client.home, keyName), keyOptions);
  const server = await startSshd(files, key.publicKey);
  const knownHosts = path.join(client.home, '.ssh/known_hosts');
  mkdirSync(path.dirname(knownHosts), { recursive: true });
  const know = ({ publicKey }) => writeFileSync(knownHosts, `${server.hostName} ${publicKey}\n`);
  know(server.hostKeys.ed25519);
  return { client, server, key, knownHosts, know };
}

describeWith(
  [program('sshd', 'openssh-server'), program('ssh-keygen', 'openssh-client')],
  'with OpenSSH',
  () => {
    it('saves a folder without its links, and tells files from folders', async () => {
      const { client, server } = await setUpSftp({ files: albumWithLinks });
      await client.savesFolder(server.url('album/'), albumFiles);
      expect(await client.failure(server.url('album'))).toMatchObject({ code: 'is-a-folder' });
      expect(await client.failure(server.url('missing'))).toMatchObject({ code: 'not-found' });
      expect((await client.explore(server.url('album/cover.jpg'))).files).toMatchObject([{ size: 5000 }]);
    });

    it('finds a hashed entry for the second type of host key', async () => {
      const { client, server, knownHosts, know } = await setUpSftp();
      know(server.hostKeys.ecdsa);
      execFileSync('ssh-keygen', ['-Hf', knownHosts], { stdio: 'ignore' });
      await client.delivers(server.url(), file);
    });

    it('refuses an unknown or a changed host key until it is trusted, and leaves known_hosts alone', async () => {
      const { client, server, key, knownHosts, know } = await setUpSftp();
      const { fingerprint } = server.hostKeys.ed25519;
      rmSync(knownHosts);
      const unknown = await client.failure({ url: server.url(), trust: [key.fingerprint] });
      expect([unknown.code, fingerprintIn(unknown)]).toEqual(['unknown-host-key', fingerprint]);
      know(key);
      const before = readFileSync(knownHosts, 'utf8');
      await client.delivers({ url: server.url(), trust: [fingerprint] }, file);
      const changed = await client.failure(server.url());
      expect([changed.code, fingerprintIn(changed)]).toEqual(['changed-host-key', fingerprint]);
      expect(readFileSync(knownHosts, 'utf8')).toBe(before);
    });

    it('asks for the passphrase of a chosen key, and takes it as the password', async () => {
      const { client, server, key } = await setUpSftp({
        keyName: 'work',
        type: 'ecdsa',
        passphrase: 'open sesame',
      });
      const request = { url: server.url(), identityFile: key.file };
      for (const password of ['', 'wrong']) {
        const failure = await client.failure({ ...request, login: { user: '', password } });
        expect(failure).toEqual({ code: 'passphrase-required', detail: key.file });
      }
      await client.delivers({ ...request, login: { user: '', password: 'open sesame' } }, file);
      const unusable = await client.failure({ ...request, identityFile: `${key.file}.pub` });
      expect(unusable.detail).toContain('public key');
    });

    it('logs in through the agent, and goes on without one that is gone', async () => {
      const { client, server, key } = await setUpSftp({ keyName: 'work' });
      const socket = path.join(client.home, 'agent');
      client.environment.sshAgent = socket;
      expect(await client.failure(server.url())).toMatchObject({ code: 'sign-in-required' });
      const agent = spawn('ssh-agent', ['-D', '-a', socket], { stdio: 'ignore' });
      onTestFinished(() => void agent.kill('SIGKILL'));
      await until(() => existsSync(socket));
      execFileSync('ssh-add', [key.file], {
        env: { ...process.env, SSH_AUTH_SOCK: socket },
        stdio: 'ignore',
      });
      await client.delivers(server.url(), file);
    });

    it("keeps this machine's keys from a remote caller", async () => {
      const { client, server, key } = await setUpSftp();
      vi.stubEnv('HOME', client.home);
      vi.stubEnv('SSH_AUTH_SOCK', undefined);
      onTestFinished(() => void vi.unstubAllEnvs());
      const remote = await client.connect({ transport: 'remote' });
      const request = { url: server.url('') };
      expect((await client.engine.call('explore', { request })).files).toHaveLength(1);
      expect(await remote.call('explore', { request })).toMatchObject({
        failure: { code: 'sign-in-required' },
      });
      const withKey = remote.call('explore', { request: { ...request, identityFile: key.file } });
      await expect(withKey).rejects.toMatchObject({ code: 'not-allowed' });
    });
  },
);
