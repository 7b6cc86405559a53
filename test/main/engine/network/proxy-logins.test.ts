import { createHash } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import { expect, it, onTestFinished } from 'vitest';
import { Dialer } from '../../../../src-main/engine/network/dialer.ts';
import { KiB, SampleFile } from '../../../servers/index.ts';
import { createTestDownload } from '../transfer/harness.ts';

const file = new SampleFile(20 * KiB);
const md5 = (...parts) => createHash('md5').update(parts.join(':')).digest('hex');

/** A proxy that wants Digest, and answers for the server itself. Its tunnels greet the client as FTP does. */
async function startProxy() {
  const proxy = { nonce: crypto.randomUUID(), challenges: 0 };
  const challengeFor = ({ method, url, headers }) => {
    const pairs = (headers['proxy-authorization'] ?? '').matchAll(/(\w+)="?([^",]*)/g);
    const { nonce, nc, cnonce, response } = Object.fromEntries(
      [...pairs].map(([, name, value]) => [name, value]),
    );
    const isRight =
      response === md5(md5('me', 'cache', 'secret'), nonce, nc, cnonce, 'auth', md5(method, url));
    if (isRight && nonce === proxy.nonce) return undefined;
    proxy.challenges++;
    return `Digest realm="cache", nonce="${proxy.nonce}", qop="auth", stale=${isRight}`;
  };
  const server = http.createServer((request, response) => {
    const challenge = challengeFor(request);
    if (challenge) response.writeHead(407, { 'proxy-authenticate': challenge }).end('Log in');
    else response.end(Buffer.concat([...file.slices(0, file.size, file.size)]));
  });
  server.on('connect', (request, socket) => {
    const challenge = challengeFor(request);
    socket.on('error', () => {});
    socket.end(
      challenge
        ? `HTTP/1.1 407 No\r\nProxy-Authenticate: ${challenge}\r\n\r\n`
        : 'HTTP/1.1 200 OK\r\n\r\n220 Hi',
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return Object.assign(proxy, {
    url: (password) => `http://me:${password}@127.0.0.1:${server.address().port}`,
  });
}

const link = 'http://127.0.0.1:1/file.bin';

it('answers Digest once for many requests, and again when the nonce has expired', async () => {
  const proxy = await startProxy();
  const download = () =>
    createTestDownload().delivers(link, file, { access: { proxy: proxy.url('secret') } });
  await download();
  await download();
  expect(proxy.challenges).toBe(1);
  proxy.nonce = 'later';
  await download();
  expect(proxy.challenges).toBe(2);
});

it('gives up after one answer with a wrong password', async () => {
  const proxy = await startProxy();
  const options = { access: { proxy: proxy.url('wrong') }, settings: { retries: 0 } };
  expect(await createTestDownload().failure(link, options)).toMatchObject({ code: 'proxy-failed' });
  expect(proxy.challenges).toBe(2);
});

it("answers Digest for a tunnel, and keeps the server's greeting", async () => {
  const proxy = await startProxy();
  const access = { proxy: proxy.url('secret'), environment: {}, trust: [], hostSettings: () => ({}) };
  const endpoint = { host: '127.0.0.1', port: 1, usesTls: false, label: 'server' };
  const socket = await new Dialer(access).connect({ link: new URL(link), endpoint, connectMs: 20_000 });
  expect(String(Buffer.concat(await socket.toArray()))).toBe('220 Hi');
});
