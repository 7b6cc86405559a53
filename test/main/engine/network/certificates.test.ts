import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import net from 'node:net';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { Dialer } from '../../../../src-main/engine/network/dialer.ts';
import { fingerprintIn } from '../../../../src-shared/contract/failure.ts';
import { KiB, SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { describeWith, program } from '../../../support/programs.ts';
import { createTestDownload } from '../transfer/harness.ts';
import { AUTHORITY, bundleOf, issue, issuerAt, ON_LOOPBACK } from './authorities.ts';

const file = new SampleFile(20 * KiB);
const serveFile = ({ key, cert }, options = {}) =>
  serve((visit) => visit.send(file), { tls: { key, cert, ...options } });
const trusting = (root, access = {}) => ({
  access: { environment: { locale: 'en', extraCertificatesFile: root.certFile }, ...access },
  settings: { retries: 0 },
});

/** A root, and a web server that publishes whatever is put in `published`. */
async function startAuthority() {
  const folder = scratchFolder();
  const published = {};
  const shelf = await serve((visit) => {
    if (visit.path === '/moved') visit.redirect('/middle');
    else visit.reply(published[visit.path] ? 200 : 404, {}, published[visit.path]);
  });
  const make = (name, issuer, extensions, issuerPath) =>
    issue(folder, name, issuer, issuerPath ? [...extensions, issuerAt(shelf.url(issuerPath))] : extensions);
  return { folder, published, shelf, make, root: make('root', null, AUTHORITY) };
}

describeWith([program('openssl')], 'certificates', () => {
  describe('a missing intermediate', () => {
    it.each([
      ['DER', '/middle', ({ der }) => der],
      ['PEM, after a redirect', '/moved', ({ cert }) => cert],
      ['a bundle', '/middle', (middle, root) => bundleOf(root, middle)],
    ])('is downloaded as %s, once, and without secrets', async (_, issuerPath, encode) => {
      const { published, shelf, make, root } = await startAuthority();
      const middle = make('middle', root, AUTHORITY);
      published['/middle'] = encode(middle, root);
      const server = await serveFile(make('leaf', middle, ON_LOOPBACK, issuerPath));
      const options = trusting(root, { login: { user: 'me', password: 'secret' } });
      await Promise.all([1, 2, 3].map(() => createTestDownload().delivers(server.url(), file, options)));
      await createTestDownload().delivers(server.url(), file, options);
      expect(shelf.visits.filter(({ path }) => path === '/middle')).toHaveLength(1);
      expect(shelf.visits[0].headers).not.toHaveProperty('authorization');
    });

    it.each([
      [5, undefined],
      [6, 'bad-certificate'],
    ])('is followed for at most five steps (%i)', async (count, code) => {
      const { published, shelf, make, root } = await startAuthority();
      let issuer = root;
      for (let step = 1; step <= count; step++) {
        issuer = make(`middle${step}`, issuer, AUTHORITY, `/${step - 1}`);
        published[`/${step}`] = issuer.der;
      }
      const server = await serveFile(make('leaf', issuer, ON_LOOPBACK, `/${count}`));
      const outcome = await createTestDownload()
        .start(server.url(), trusting(root))
        .task.catch((error) => error);
      expect([outcome.code, shelf.visits.length]).toEqual([code, 5]);
    });

    it.each([
      ['is a root', (make) => make('middle', null, AUTHORITY)],
      ['comes from an unknown root', (make) => make('middle', make('other', null, AUTHORITY), AUTHORITY)],
      ['is no authority', (make, root) => make('middle', root, ON_LOOPBACK)],
      [
        'may not issue for this name',
        (make, root) =>
          make('middle', root, [...AUTHORITY, 'nameConstraints=critical,permitted;IP:10.0.0.0/255.0.0.0']),
      ],
      [
        'is too large',
        (make, root) => make('middle', root, [...AUTHORITY, `nsComment=${'a'.repeat(70_000)}`]),
      ],
    ])('is not trusted if it %s', async (_, makeMiddle) => {
      const { published, shelf, make, root } = await startAuthority();
      const middle = makeMiddle(make, root);
      published['/middle'] = middle.der;
      const leaf = make('leaf', middle, ON_LOOPBACK, '/middle');
      const server = await serveFile(leaf);
      const failure = await createTestDownload().failure(server.url(), trusting(root));
      expect([failure.code, fingerprintIn(failure)]).toEqual(['bad-certificate', leaf.fingerprint]);
      expect([shelf.visits.length, server.visits.length]).toEqual([1, 0]);
    });
  });

  it('names the hosts that a certificate is for', async () => {
    const { make, root } = await startAuthority();
    const leaf = make('leaf', root, ['subjectAltName=DNS:nas.invalid']);
    const server = await serveFile(leaf);
    expect((await createTestDownload().failure(server.url(), trusting(root))).detail).toBe(
      `the certificate of 127.0.0.1:${server.port} is for nas.invalid; its fingerprint is ${leaf.fingerprint}`,
    );
  });

  it('accepts a fingerprint for the download that has it, and for no other on the same engine', async () => {
    const { make, root } = await startAuthority();
    const own = make('own', null, ['subjectAltName=DNS:nas.invalid']);
    const server = await serveFile(own);
    const { downloader } = createTestDownload();
    const download = () => createTestDownload(scratchFolder(), downloader);
    const hostSettings = () => ({ connections: null, userAgent: null, login: null, trust: own.fingerprint });
    await download().delivers(server.url(), file, { access: { trust: [own.fingerprint] } });
    await download().delivers(server.url(), file, { access: { hostSettings } });
    for (const trust of [[], [root.fingerprint]]) {
      expect(fingerprintIn(await download().failure(server.url(), { access: { trust } }))).toBe(
        own.fingerprint,
      );
    }
    expect(server.visits).toHaveLength(2);
  });

  it('starts TLS on an open socket, and resumes the session of a certificate that was trusted by its fingerprint', async () => {
    const own = issue(scratchFolder(), 'own', null, ON_LOOPBACK);
    const { port } = await serveFile(own, { maxVersion: 'TLSv1.2' });
    const startTls = async (trust, session) => {
      const access = { environment: {}, trust, clientCertificate: null, hostSettings: () => ({}) };
      const socket = net.connect(port, '127.0.0.1');
      await once(socket, 'connect');
      const endpoint = { host: '127.0.0.1', port, usesTls: true, label: 'nas' };
      return new Dialer(access).startTls(socket, {
        link: new URL('ftp://nas'),
        endpoint,
        connectMs: 20_000,
        session,
      });
    };
    await expect(startTls([])).rejects.toMatchObject({ code: 'bad-certificate' });
    const first = await startTls([own.fingerprint]);
    const second = await startTls([own.fingerprint], first.getSession());
    expect(second.isSessionReused()).toBe(true);
    for (const socket of [first, second]) socket.destroy();
  });

  describe('a client certificate', () => {
    async function startSite() {
      const { folder, make, root } = await startAuthority();
      const server = await serveFile(make('server', root, ON_LOOPBACK), { requestCert: true, ca: root.cert });
      return { folder, make, root, server, client: make('client', root, ON_LOOPBACK) };
    }

    it('is presented from two files or one, and its connection is lent to no other download', async () => {
      const { folder, root, server, client } = await startSite();
      const both = path.join(folder, 'both.pem');
      writeFileSync(both, client.key + client.cert);
      const { downloader } = createTestDownload();
      const download = () => createTestDownload(scratchFolder(), downloader);
      for (const clientCertificate of [
        { certificateFile: client.certFile, keyFile: client.keyFile },
        { certificateFile: both },
      ]) {
        await download().delivers(server.url(), file, trusting(root, { clientCertificate }));
      }
      expect(await download().failure(server.url(), trusting(root))).toMatchObject({
        code: 'client-certificate',
        detail: `127.0.0.1:${server.port} was given none`,
      });
    });

    it('that cannot be used is named', async () => {
      const { root, server, client } = await startSite();
      for (const [certificateFile, keyFile, problem] of [
        [`${client.certFile}.gone`, client.keyFile, 'cannot be read (ENOENT)'],
        [client.certFile, undefined, 'holds no private key'],
        [client.keyFile, client.keyFile, 'holds no certificate'],
        [client.certFile, root.keyFile, 'the key is not its own'],
      ]) {
        const options = trusting(root, { clientCertificate: { certificateFile, keyFile } });
        expect(await createTestDownload().failure(server.url(), options)).toMatchObject({
          code: 'client-certificate',
          detail: expect.stringContaining(problem),
        });
      }
    });
  });
});
