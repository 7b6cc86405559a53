import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { netrcLogin } from '../../../../../src-main/engine/network/netrc.ts';
import { KiB, SampleFile, serve } from '../../../../servers/index.ts';
import { scratchFolder } from '../../../../support/folders.ts';
import { createTestDownload } from '../../transfer/harness.ts';

const file = new SampleFile(100 * KiB);
const login = { user: 'ann', password: 'pä"ss' };
const basic = `Basic ${Buffer.from('ann:pä"ss').toString('base64')}`;
const noHostSettings = { connections: null, userAgent: null, login: null, trust: null };

function withNetrc(text) {
  const home = scratchFolder();
  writeFileSync(path.join(home, '.netrc'), text);
  return { environment: { locale: 'en', home }, mayUseLocalLogins: true };
}

const askingForBasic = (visit) =>
  visit.headers.authorization === basic
    ? visit.send(file)
    : visit.reply(401, { 'www-authenticate': 'Basic realm="files"' });

describe('Digest', () => {
  /** Each nonce is good for two requests, and each count once. */
  function askingForDigest({ algorithm, nodeName, qop, others = [] }) {
    const hash = (...parts) => createHash(nodeName).update(parts.join(':')).digest('hex');
    const seen = new Set();
    return (visit) => {
      const fields = (visit.headers.authorization ?? '').matchAll(/(\w+)="?([^",]*)/g);
      const got = Object.fromEntries([...fields].map(([, name, value]) => [name, value]));
      const loginHash = hash('ann', 'a, b', login.password);
      const secret = algorithm.endsWith('-sess') ? hash(loginHash, got.nonce, got.cnonce) : loginHash;
      const counted = qop ? [got.nc, got.cnonce, 'auth'] : [];
      const isRight =
        got.opaque === 'o' && got.response === hash(secret, got.nonce, ...counted, hash('GET', visit.path));
      const nonce = `n${Math.floor(seen.size / 2)}`;
      const use = qop ? got.nonce + got.nc : visit.number;
      if (isRight && got.nonce === nonce && !seen.has(use)) {
        seen.add(use);
        return visit.send(file, { cutAfter: 30 * KiB });
      }
      const offer = `Digest realm="a, b", nonce="${nonce}", opaque="o", algorithm=${algorithm}, stale=${isRight}`;
      visit.reply(401, { 'www-authenticate': [...others, qop ? `${offer}, qop="${qop}"` : offer] });
    };
  }

  it.each([
    { algorithm: 'MD5', nodeName: 'md5' },
    {
      algorithm: 'MD5-sess',
      nodeName: 'md5',
      qop: 'auth-int, auth',
      others: ['Negotiate', 'Basic realm="x"'],
    },
    { algorithm: 'SHA-256', nodeName: 'sha256', qop: 'auth', others: ['Digest realm="x", nonce="weak"'] },
    { algorithm: 'SHA-512-256', nodeName: 'sha512-256', qop: 'auth' },
  ])('is answered with $algorithm, over several nonces', async (offer) => {
    const server = await serve(askingForDigest(offer));
    await createTestDownload().delivers(server.url('/a%20b/file.bin?c=1'), file, { access: { login } });
  });

  it('with a wrong password is tried once', async () => {
    const server = await serve(askingForDigest({ algorithm: 'MD5', nodeName: 'md5', qop: 'auth' }));
    const access = { login: { user: 'ann', password: 'wrong' } };
    expect(await createTestDownload().failure(server.url(), { access })).toMatchObject({
      code: 'sign-in-required',
    });
    expect(server.visits).toHaveLength(2);
  });

  it('is not answered for another origin', async () => {
    const other = await serve(askingForDigest({ algorithm: 'MD5', nodeName: 'md5' }));
    const site = await serve((visit) => visit.redirect(other.url()));
    await createTestDownload().failure(site.url(), { access: { login } });
    expect(other.visits.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });
});

describe('a stored login', () => {
  const netrc = 'machine 127.0.0.1 login ann password "pä\\"ss"';

  it.each([
    ['.netrc', () => withNetrc(netrc)],
    ["the host's settings", () => ({ hostSettings: () => ({ ...noHostSettings, login }) })],
  ])('in %s is sent only to the server that asks', async (_, access) => {
    const gate = await serve(askingForBasic);
    const site = await serve((visit) => visit.redirect(gate.url()));
    await createTestDownload().delivers(site.url(), file, { access: access() });
    const sent = [...site.visits, ...gate.visits].map(({ headers }) => headers.authorization);
    expect(sent).toEqual([undefined, undefined, basic]);
  });

  it('is not used for a remote caller', async () => {
    const server = await serve(askingForBasic);
    const access = { ...withNetrc(netrc), mayUseLocalLogins: false };
    expect(await createTestDownload().failure(server.url(), { access })).toMatchObject({
      code: 'sign-in-required',
    });
  });

  it('is found among comments, macros and other hosts, and never in the default entry', async () => {
    const lines = [
      '# machine a login no',
      'macdef init',
      'machine a login no',
      '',
      'machine A',
      ' login one',
    ];
    const more = [' password machine', 'machine a login two password #2', 'default login any password any'];
    const access = withNetrc([...lines, ...more].join('\r\n'));
    expect(await netrcLogin(access, 'a')).toEqual({ user: 'one', password: 'machine' });
    expect(await netrcLogin(access, 'a', 'two')).toEqual({ user: 'two', password: '#2' });
    expect(await netrcLogin(access, 'b')).toBeUndefined();
  });
});

it("sends the host's user agent, also after a redirect, unless the download has its own", async () => {
  const storage = await serve((visit) => visit.send(file));
  const site = await serve((visit) => visit.redirect(storage.url()));
  const hostSettings = (url) => ({
    ...noHostSettings,
    userAgent: url.port === `${site.port}` ? 'Host/1' : null,
  });
  await createTestDownload().delivers(site.url(), file, { access: { hostSettings } });
  await createTestDownload().delivers(site.url(), file, {
    access: { hostSettings, headers: [['User-Agent', 'Own/1']] },
  });
  expect(storage.visits.map(({ headers }) => headers['user-agent'])).toEqual(['Host/1', 'Own/1']);
});

it('sends cookies whose paths have escapes', async () => {
  const server = await serve((visit) =>
    visit.number === 1
      ? visit.redirect('/my%20files/%C3%A4/file.bin', { 'set-cookie': ['c=3; Path=/my%20files', 'd=4'] })
      : visit.send(file),
  );
  const scope = { domain: '127.0.0.1', subdomains: false, secure: false, expiresAt: null };
  const cookies = [
    { ...scope, name: 'a', value: '1', path: '/my%20files' },
    { ...scope, name: 'b', value: '2', path: '/my files/ä' },
  ];
  await createTestDownload().delivers(server.url('/my%20files/start'), file, { access: { cookies } });
  expect(server.visits[1].headers.cookie.split('; ').sort()).toEqual(['a=1', 'b=2', 'c=3', 'd=4']);
});
