import { spawn } from 'node:child_process';
import { chmodSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { KiB, MiB, SampleFile, serve } from '../../../../servers/index.ts';
import { freePort, isListening } from '../../../../support/ports.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import { albumFiles, albumWithLinks, setUpClient, startVsftpd } from '../file-servers.ts';

const file = new SampleFile(6 * MiB + 345);
const files = { 'file.bin': file };

describeWith([program('vsftpd'), program('openssl'), program('microsocks')], 'with vsftpd', () => {
  it.each(['ftp', 'ftpes', 'ftps'])('%s delivers a file, and a folder without its links', async (scheme) => {
    const server = await startVsftpd({ ...albumWithLinks, ...files }, { scheme });
    const client = await setUpClient();
    client.environment.extraCertificatesFile = server.certFile;
    await client.savesFolder(server.url('album/'), albumFiles);
    await client.delivers(server.url(), file);
  });

  it.each(['ftpes', 'ftps'])('%s refuses a certificate that nothing vouches for', async (scheme) => {
    const server = await startVsftpd(files, { scheme });
    const client = await setUpClient();
    expect(await client.failure(server.url())).toMatchObject({ code: 'bad-certificate' });
  });

  it('does not go on without the TLS that was asked for', async () => {
    const server = await startVsftpd(files);
    const client = await setUpClient();
    const failure = await client.failure(server.url().replace('ftp:', 'ftpes:'));
    expect(failure).toMatchObject({ code: 'refused', detail: expect.stringContaining('TLS') });
  });

  it('names the scheme to use where the server insists on TLS', async () => {
    const server = await startVsftpd(files, { scheme: 'ftpes' });
    const client = await setUpClient();
    expect((await client.failure(server.url().replace('ftpes:', 'ftp:'))).detail).toContain('ftpes://');
  });

  it('tells a missing file, a folder and a file apart', async () => {
    const server = await startVsftpd({ ...albumFiles, 'album/latest.jpg': 'cover.jpg' });
    const client = await setUpClient();
    expect(await client.failure(server.url('missing.bin'))).toMatchObject({ code: 'not-found' });
    expect(await client.failure(server.url('album'))).toMatchObject({ code: 'is-a-folder' });
    expect(await client.explore(server.url('missing/'))).toMatchObject({ failure: { code: 'not-found' } });
    const url = server.url('album/cover.jpg');
    expect((await client.explore(url)).files).toMatchObject([
      { path: 'cover.jpg', size: 5000, request: { url } },
    ]);
    const linked = await client.explore(server.url('album'), { select: ['latest.*'] });
    expect(linked.files).toMatchObject([{ path: 'latest.jpg', size: 5000 }]);
  });

  it('reports a subfolder that the server cannot read', async () => {
    const server = await startVsftpd(albumFiles);
    const unreadable = path.join(server.root, 'album/disc 2');
    chmodSync(unreadable, 0o311);
    const choices = await (await setUpClient()).explore(server.url('album/'));
    chmodSync(unreadable, 0o755);
    expect(choices.unlisted).toMatchObject([{ path: 'disc 2', failure: { code: 'refused' } }]);
  });

  it('sends data connections past the proxy where NO_PROXY names the host', async () => {
    const server = await startVsftpd(files);
    const client = await setUpClient();
    Object.assign(client.environment, {
      httpProxy: `http://127.0.0.1:${await freePort()}`,
      noProxy: 'localhost',
    });
    await client.delivers(server.url().replace('127.0.0.1', 'localhost'), file);
  });

  it('starts a path at the root after two slashes, and drops the suffix for the type', async () => {
    const server = await startVsftpd(files);
    const client = await setUpClient();
    const download = await client.delivers(`${server.url(`${server.root}/file.bin`)};type=i`, file);
    expect(download.name).toBe('file.bin');
  });

  it('works without REST, SIZE, MDTM and EPSV, and ignores the address in a passive reply', async () => {
    const config = ['cmds_denied=REST,SIZE,MDTM,EPSV', 'pasv_address=127.0.0.77'];
    const server = await startVsftpd(files, { config });
    await (await setUpClient()).delivers(server.url(), file);
  });

  it('fetches a folder from a server that allows one login', async () => {
    const server = await startVsftpd(albumFiles, { config: ['max_per_ip=1'] });
    await (await setUpClient()).savesFolder(server.url('album/'), albumFiles);
  });

  it('resumes after a pause, and starts over if only the time shows an edit', async () => {
    const server = await startVsftpd(files);
    const client = await setUpClient();
    const { engine } = client;
    await engine.call('runQueue', {});
    const edited = Buffer.from(file.bytes());
    edited[5000] ^= 1;
    const pauseAndResume = async (name: string, meanwhile = () => {}) => {
      const id = await engine.add(
        { url: server.url(), name, limit: 200 * KiB, connections: 1 },
        { start: 'now' },
      );
      await until(async () => (await engine.one(id)).received > 20 * KiB);
      await engine.call('pause', { ids: [id] });
      meanwhile();
      await engine.call('change', { ids: [id], limit: null });
      await engine.call('startNow', { ids: [id] });
      return id;
    };
    await client.completes(await pauseAndResume('same.bin'), file);
    const id = await pauseAndResume('edited.bin', () => {
      writeFileSync(path.join(server.root, 'file.bin'), edited);
      utimesSync(path.join(server.root, 'file.bin'), 1e9, 1e9);
    });
    await client.completes(id, SampleFile.of(edited));
  });

  it('takes the rest from an FTP mirror when the HTTP link fails', async () => {
    const server = await startVsftpd(files);
    const web = await serve((visit) =>
      visit.number > 1 ? visit.reply(404) : visit.send(file, { cutAfter: 500 * KiB }),
    );
    await (await setUpClient()).delivers({ url: web.url(), mirrors: [server.url()] }, file);
  });

  it('opens control and data connections through a proxy', async () => {
    const server = await startVsftpd(files, { scheme: 'ftpes' });
    const port = await freePort();
    const child = spawn('microsocks', ['-i', '127.0.0.1', '-p', String(port)]);
    onTestFinished(() => void child.kill('SIGKILL'));
    let log = '';
    child.stderr.on('data', (text) => (log += text));
    await until(() => isListening(port));
    const client = await setUpClient();
    client.environment.extraCertificatesFile = server.certFile;
    await client.delivers({ url: server.url(), proxy: `socks5://127.0.0.1:${port}`, connections: 1 }, file);
    await until(() => new Set(log.match(/connected to \S+/g)).size >= 2);
  });
});
