import { expect, it } from 'vitest';
import { makeCertificate } from '../../../../servers/certificate.ts';
import { KiB, MiB, SampleFile, serve } from '../../../../servers/index.ts';
import { scratchFolder } from '../../../../support/folders.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { createTestDownload } from '../../transfer/harness.ts';

const file = new SampleFile(MiB);
const cut = { cutAfter: 300 * KiB };
const secrets = { authorization: 'Bearer secret', cookie: 'session=secret', 'x-api-key': 'secret' };
const access = { headers: Object.entries({ ...secrets, referer: 'https://example.com/' }) };
const basic = (text) => `Basic ${Buffer.from(text).toString('base64')}`;
const heard = (server) => JSON.stringify(server.visits.map(({ headers }) => headers));

it("keeps secrets from a redirect's target, also when later requests go straight there", async () => {
  const storage = await serve((visit) => visit.send(file, cut));
  const site = await serve((visit) => visit.redirect(storage.url()));
  await createTestDownload().delivers(site.url(), file, { access });
  expect(site.visits.map(({ headers }) => headers)).toMatchObject([secrets]);
  expect(storage.visits.length).toBeGreaterThan(1);
  expect(heard(storage)).not.toContain('secret');
  expect(storage.visits[0].headers.referer).toBe('https://example.com/');
});

it('gives each mirror only the login in its own link', async () => {
  const link = await serve((visit) => visit.reply(404));
  const mirror = await serve((visit) => visit.send(file));
  const urls = [link.url().replace('//', '//me:p%40ss@'), mirror.url().replace('//', '//guest:open@')];
  const download = createTestDownload();
  await download.delivers(urls, file, { access: { headers: [['X-Api-Key', 'secret']] } });
  expect(link.visits[0].headers.authorization).toBe(basic('me:p@ss'));
  expect(mirror.visits[0].headers.authorization).toBe(basic('guest:open'));
  expect(heard(mirror)).not.toContain('secret');
  expect(JSON.stringify([download.checkpoint, download.log])).not.toMatch(/p%40ss|open@/);
});

it('sends cookies within their scope, beside the pasted ones', async () => {
  const server = await serve((visit) => visit.send(file));
  const scope = { domain: '127.0.0.1', subdomains: false, path: '/', secure: false, expiresAt: null };
  const cookies = [
    { ...scope, name: 'good', value: 'new' },
    { ...scope, name: 'elsewhere', value: '1', domain: 'example.com' },
    { ...scope, name: 'deeper', value: '1', path: '/private' },
    { ...scope, name: 'stale', value: '1', expiresAt: 1000 },
    { ...scope, name: 'broken', value: '1\r\nX-Injected: 1' },
  ];
  await createTestDownload().delivers(server.url(), file, {
    access: { cookies, headers: [['Cookie', 'pasted=1; good=old']] },
  });
  expect(server.visits[0].headers.cookie).toBe('pasted=1; good=new');
});

it('sends a header beyond Latin-1 as UTF-8', async () => {
  const server = await serve((visit) => visit.send(file));
  await createTestDownload().delivers(server.url(), file, { access: { headers: [['X-Title', '見積']] } });
  expect(Buffer.from(server.visits[0].headers['x-title'], 'latin1').toString()).toBe('見積');
});

describeWith([program('openssl')], 'over TLS', () => {
  async function secureServer(handler = (visit) => visit.send(file, cut)) {
    const tls = makeCertificate(scratchFolder());
    return {
      server: await serve(handler, { tls }),
      environment: { locale: 'en', extraCertificatesFile: tls.certFile },
    };
  }

  it('an unknown certificate fails at once, even if the environment says to accept it', async ({
    onTestFinished,
  }) => {
    const { server } = await secureServer();
    process.env.NODE_TLS_REJECT_UNAUTHORIZED = '0';
    onTestFinished(() => void delete process.env.NODE_TLS_REJECT_UNAUTHORIZED);
    const download = createTestDownload();
    expect(await download.failure(server.url())).toMatchObject({ code: 'bad-certificate' });
    expect(download.log).toEqual([]);
    expect(server.visits).toEqual([]);
  });

  it.each([
    ['of known length', {}],
    ['in chunks', { 'content-length': null }],
  ])('a large body %s arrives whole', async (_, headers) => {
    const large = new SampleFile(40 * MiB);
    const { server, environment } = await secureServer((visit) => visit.send(large, { headers }));
    await createTestDownload().delivers(server.url(), large, { access: { environment } });
  });

  it('an upgrade on the same host keeps the secrets', async () => {
    const { server, environment } = await secureServer();
    const plain = await serve((visit) => visit.redirect(server.url()));
    await createTestDownload().delivers(plain.url(), file, { access: { ...access, environment } });
    expect(server.visits.at(-1).headers).toMatchObject(secrets);
  });

  it('a downgrade loses them', async () => {
    const plain = await serve((visit) => visit.send(file));
    const { server, environment } = await secureServer((visit) => visit.redirect(plain.url()));
    await createTestDownload().delivers(server.url(), file, { access: { ...access, environment } });
    expect(heard(plain)).not.toContain('secret');
  });
});
