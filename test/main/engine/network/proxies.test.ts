import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Downloader } from '../../../../src-main/engine/protocols/downloader.ts';
import { httpEndpoint } from '../../../../src-main/engine/protocols/http/route.ts';
import { isExempt, proxiesFor } from '../../../../src-main/engine/network/proxy-choice.ts';
import { makeCertificate } from '../../../servers/certificate.ts';
import { KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { freePort, isListening } from '../../../support/ports.ts';
import { describeWith, program } from '../../../support/programs.ts';
import { until } from '../../../support/until.ts';
import { createTestDownload } from '../transfer/harness.ts';

const file = new SampleFile(2 * MiB);

const commands = {
  http(port) {
    const config = path.join(scratchFolder(), 'tinyproxy.conf');
    writeFileSync(config, `Port ${port}\nListen 127.0.0.1\nTimeout 60\nBasicAuth me secret\n`);
    return ['tinyproxy', '-d', '-c', config];
  },
  socks5: (port) => ['microsocks', '-i', '127.0.0.1', '-p', String(port), '-u', 'me', '-P', 'secret'],
};

async function startProxy(scheme) {
  const port = await freePort();
  const [command, ...args] = commands[scheme](port);
  const child = spawn(command, args, { stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  await until(() => isListening(port));
  return (password) => `${scheme}://me:${password}@127.0.0.1:${port}`;
}

async function startOrigin(scheme) {
  const tls = scheme === 'https' ? makeCertificate(scratchFolder()) : undefined;
  const server = await serve((visit) => visit.send(file, { cutAfter: 700 * KiB }), { tls });
  return { server, environment: { locale: 'en', extraCertificatesFile: tls?.certFile } };
}

describeWith(
  [program('tinyproxy', 'tinyproxy-bin'), program('microsocks'), program('openssl')],
  'a real proxy',
  () => {
    const pairs = ['http', 'socks5'].flatMap((proxy) => ['http', 'https'].map((origin) => [proxy, origin]));

    it.each(pairs)(
      'of kind %s carries an %s download, and its login goes no further',
      async (kind, scheme) => {
        const [withPassword, { server, environment }] = await Promise.all([
          startProxy(kind),
          startOrigin(scheme),
        ]);
        await createTestDownload().delivers(server.url(), file, {
          access: { proxy: withPassword('secret'), environment },
        });
        expect(server.visits[0].headers).not.toHaveProperty('proxy-authorization');
      },
    );

    it.each(pairs)('of kind %s that refuses the login stops an %s download', async (kind, scheme) => {
      const [withPassword, { server, environment }] = await Promise.all([
        startProxy(kind),
        startOrigin(scheme),
      ]);
      const failure = await createTestDownload().failure(server.url(), {
        access: { proxy: withPassword('wrong'), environment },
      });
      expect(failure.code).toMatch(/^(proxy-failed|sign-in-required)$/);
      expect(failure.message).not.toContain('wrong');
      expect(server.visits).toEqual([]);
    });
  },
);

describe('a proxy that is down is an error, never a direct connection', () => {
  it.each([
    ['chosen', (proxy) => ({ access: { proxy: `socks5://${proxy}` } })],
    ['from the environment', (proxy) => ({ access: { environment: { locale: 'en', httpProxy: proxy } } })],
    [
      'of an unknown kind',
      (proxy) => ({ access: { environment: { locale: 'en', httpProxy: `ftp://${proxy}` } } }),
    ],
    ["the system's", (proxy) => ({ systemProxy: async () => `http://${proxy}` })],
  ])('%s', async (_, setUp) => {
    const { server } = await startOrigin('http');
    const { access, systemProxy } = setUp(`127.0.0.1:${await freePort()}`);
    const download = createTestDownload(scratchFolder(), new Downloader({ systemProxy }));
    expect(await download.failure(server.url(), { access })).toMatchObject({ code: 'proxy-failed' });
    expect(server.visits).toEqual([]);
  });
});

describe("the system's later choices", () => {
  const downloadWith = (choices) =>
    createTestDownload(scratchFolder(), new Downloader({ systemProxy: async () => choices }));

  it('are tried in turn when a proxy is down', async () => {
    const [origin, proxy] = await Promise.all([1, 2].map(() => serve((visit) => visit.send(file))));
    const down = `http://127.0.0.1:${await freePort()}`;
    await downloadWith(`${down} ${proxy.url('')} DIRECT`).delivers(origin.url(), file);
    expect([proxy.visits[0].path, origin.visits]).toEqual([origin.url(), []]);
    await downloadWith(`${down} DIRECT`).delivers(origin.url(), file);
  });

  it('are no way around a proxy that refuses', async () => {
    const origin = await serve((visit) => visit.send(file));
    const proxy = await serve((visit) => visit.reply(407));
    expect(await downloadWith(`${proxy.url('')} DIRECT`).failure(origin.url())).toMatchObject({
      code: 'proxy-failed',
    });
    expect(origin.visits).toEqual([]);
  });
});

it.each([
  ['http', 'plain'],
  ['https', 'secure'],
  ['ftps', 'files'],
  ['sftp', 'files'],
])('takes the proxy for %s from its own variable', async (scheme, expected) => {
  const link = new URL(`${scheme}://example.com/`);
  const environment = { httpProxy: 'plain', httpsProxy: 'secure', ftpProxy: 'files' };
  const [proxy] = await proxiesFor(link, httpEndpoint(link), { chosen: null, environment });
  expect(proxy.host).toBe(expected);
});

describe('NO_PROXY', () => {
  it.each([
    ['http://a.example.com', 'example.com', true],
    ['http://example.com', 'other.org, .Example.com', true],
    ['http://a.example.com', '*.example.com', true],
    ['http://badexample.com', 'example.com', false],
    ['https://example.com', 'example.com:443', true],
    ['http://example.com', 'example.com:443', false],
    ['http://10.1.2.3', '10.0.0.0/8', true],
    ['http://11.1.2.3', '10.0.0.0/8,2.3', false],
    ['http://[::1]:8080', '::1', true],
    ['http://[::1]:8080', '[::1]:8080', true],
    ['http://example.com', '*', true],
    ['http://example.com', ' , ', false],
  ])('exempts %s by "%s": %s', (url, list, exempt) => {
    expect(isExempt(httpEndpoint(new URL(url)), list)).toBe(exempt);
  });
});
