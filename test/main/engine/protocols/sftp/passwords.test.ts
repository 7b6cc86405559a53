// OpenSSH checks passwords only against the system's accounts, so these tests use the library's own server.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import ssh2 from 'ssh2';
import { expect, it, onTestFinished } from 'vitest';
import { KiB, SampleFile } from '../../../../servers/index.ts';
import { scratchFolder } from '../../../../support/folders.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import { makeSshKey, setUpClient } from '../file-servers.ts';

const file = new SampleFile(200 * KiB);
const { OK, EOF } = ssh2.utils.sftp.STATUS_CODE;

/** Serves `file` in reads of at most 10,000 bytes, to whoever gives the password "secret" by `method`. */
async function startServer(method: 'password' | 'keyboard-interactive', { answersReads = true } = {}) {
  const hostKey = makeSshKey(path.join(scratchFolder(), 'host'));
  const passwords: string[] = [];
  const seen = { reads: 0, isClosed: false };
  const server = new ssh2.Server({ hostKeys: [readFileSync(hostKey.file)] }, (connection) => {
    connection.on('error', () => {});
    connection.on('authentication', (context) => {
      const check = (password: string) => {
        passwords.push(password);
        if (password === 'secret') context.accept();
        else context.reject([method]);
      };
      if (context.method !== method) context.reject([method]);
      else if (context.method === 'password') check(context.password);
      else context.prompt([{ prompt: 'Password: ', echo: false }], ([answer]) => check(answer));
    });
    connection.on('session', (acceptSession) =>
      acceptSession().on('sftp', (accept) => {
        const sftp = accept();
        sftp.on('OPEN', (id) => sftp.handle(id, Buffer.from('handle')));
        sftp.on('STAT', (id) => sftp.attrs(id, { mode: 0o100644, size: file.size, atime: 1e9, mtime: 1e9 }));
        sftp.on('CLOSE', (id) => {
          seen.isClosed = true;
          sftp.status(id, OK);
        });
        sftp.on('READ', (id, _handle, offset, length) => {
          seen.reads++;
          if (!answersReads) return;
          if (offset >= file.size) sftp.status(id, EOF);
          else sftp.data(id, file.bytes().subarray(offset, offset + Math.min(length, 10_000)));
        });
      }),
    );
  });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const request = (password: string) => ({
    url: `sftp://ann:${password}@127.0.0.1:${port}/file.bin`,
    trust: [hostKey.fingerprint],
  });
  return { request, passwords, seen };
}

describeWith(
  [program('ssh-keygen', 'openssh-client')],
  'with an SFTP server that asks for a password',
  () => {
    it.each(['password', 'keyboard-interactive'] as const)(
      'logs in by %s, and copes with short reads and no FSTAT',
      async (method) => {
        const server = await startServer(method);
        const client = await setUpClient();
        expect(await client.failure(server.request('guess'))).toMatchObject({ code: 'sign-in-required' });
        await client.delivers(server.request('secret'), file);
        expect(server.passwords.filter((password) => password === 'guess')).toHaveLength(1);
      },
    );

    it('asks for only four blocks before the first has arrived, so that closing a connection wastes little', async () => {
      const { request, seen } = await startServer('password', { answersReads: false });
      const { engine, start } = await setUpClient({ connections: 1 });
      const ids = await start(request('secret'));
      await until(() => seen.reads > 0);
      await engine.call('cancel', { ids });
      await until(() => seen.isClosed);
      expect(seen.reads).toBe(4);
    });

    it('sends no password before the host key is accepted, and never a passphrase', async () => {
      const server = await startServer('password');
      const client = await setUpClient();
      const untrusted = await client.failure({ ...server.request('secret'), trust: [] });
      expect(untrusted).toMatchObject({ code: 'unknown-host-key' });
      makeSshKey(path.join(client.home, '.ssh/id_ed25519'), { passphrase: 'phrase' });
      expect(await client.failure(server.request('phrase'))).toMatchObject({ code: 'sign-in-required' });
      expect(server.passwords).toEqual([]);
    });
  },
);
