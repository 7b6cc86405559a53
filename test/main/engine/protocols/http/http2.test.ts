import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import path from 'node:path';
import tls from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { SpeedLimit } from '../../../../../src-main/engine/network/speed-limit.ts';
import { makeCertificate } from '../../../../servers/certificate.ts';
import { KiB, MiB, SampleFile } from '../../../../servers/index.ts';
import { scratchFolder } from '../../../../support/folders.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import { createTestDownload } from '../../transfer/harness.ts';

const { NGHTTP2_REFUSED_STREAM, NGHTTP2_HTTP_1_1_REQUIRED, NGHTTP2_INTERNAL_ERROR, NGHTTP2_CANCEL } =
  http2.constants;
const large = new SampleFile(12 * MiB);
const largeBytes = Buffer.concat([...large.slices(0, large.size, MiB)]);
const noRetries = { retries: 0 };

async function listen(server) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return sockets;
}

/** A small file's content is its own path. */
const sendSmall = (request, response) =>
  response.writeHead(200, { 'content-length': request.url.length }).end(request.url);

/** Sends the head for the requested range of the large file, and returns the bytes that should follow. */
function startLarge(request, response) {
  const [, first, last] = /(\d+)-(\d*)/.exec(request.headers.range);
  const bytes = largeBytes.subarray(Number(first), last ? Number(last) + 1 : undefined);
  const range = `bytes ${first}-${Number(first) + bytes.length - 1}/${large.size}`;
  response.writeHead(206, { 'content-range': range, 'content-length': bytes.length, etag: large.etag });
  return bytes;
}

/** Starts a server whose `answer` can be replaced, with the means to download from it through one engine. */
async function startSite(answer, options = { allowHTTP1: true }) {
  const { key, cert, certFile } = makeCertificate(scratchFolder());
  const server = http2.createSecureServer({ key, cert, ...options }, (request, response) => {
    request.stream?.on('error', () => {});
    site.requests.push({
      path: request.url,
      version: request.httpVersionMajor,
      port: request.socket.remotePort,
    });
    site.answer(request, response);
  });
  const download = createTestDownload();
  const site = {
    server,
    answer,
    download,
    sockets: await listen(server),
    requests: [],
    access: { environment: { locale: 'en', extraCertificatesFile: certFile } },
    url: (name = 'file.bin') => `https://127.0.0.1:${server.address().port}/${name}`,
    start: (name, settings = noRetries) =>
      createTestDownload(download.folder, download.downloader).start(site.url(name), {
        access: site.access,
        settings,
      }).task,

    /** Downloads `count` small files at once, and checks each. */
    async fetchSmall(prefix, count, settings) {
      const names = Array.from({ length: count }, (_, index) => `${prefix}${index}.txt`);
      await Promise.all(names.map((name) => site.start(name, settings)));
      for (const name of names)
        expect(readFileSync(path.join(download.folder, name), 'utf8')).toBe(`/${name}`);
    },

    /** Shows the engine that this server's files are small, and forgets the requests that this took. */
    async warmUp() {
      site.answer = sendSmall;
      await site.fetchSmall('first', 8);
      site.answer = answer;
      site.requests = [];
    },
  };
  return site;
}

/** Holds back the responses until `count` requests are open at once. */
function inBatchesOf(count) {
  let held = [];
  return (request, response) => {
    held.push(() => sendSmall(request, response));
    if (held.length < count) return;
    for (const send of held) send();
    held = [];
  };
}

const distinct = (requests, field) => [...new Set(requests.map((request) => request[field]))];

describeWith([program('openssl')], 'HTTP/2', () => {
  it('carries a hundred small files at once on one connection, through a proxy too', async () => {
    const site = await startSite(inBatchesOf(100));
    let tunnels = 0;
    const proxy = http.createServer().on('connect', (_, client) => {
      tunnels++;
      const upstream = net.connect(site.server.address().port, '127.0.0.1').on('error', () => {});
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(upstream).pipe(client);
    });
    await listen(proxy);
    site.access.proxy = `http://127.0.0.1:${proxy.address().port}`;
    await site.warmUp();
    // The first few may go on the idle HTTP/1.1 connections while the shared one opens.
    await site.fetchSmall('a', 100);
    expect(
      distinct(
        site.requests.filter(({ version }) => version === 2),
        'port',
      ),
    ).toHaveLength(1);
    expect(site.requests.filter(({ version }) => version === 2).length).toBeGreaterThanOrEqual(92);
    expect(tunnels).toBe(site.sockets.length);
  });

  it('is not used for a large file, or for its later ranges amid small files', async () => {
    const site = await startSite((request, response) => response.end(startLarge(request, response)));
    expect(await large.isAt((await site.start('a.bin')).path)).toBe(true);
    expect(distinct(site.requests, 'version')).toEqual([1]);

    await site.warmUp();
    site.answer = (request, response) => {
      const bytes = startLarge(request, response);
      // The first stream stalls, so the rest has to come on other connections.
      if (request.httpVersionMajor === 2) response.write(bytes.subarray(0, 64 * KiB));
      else response.end(bytes);
    };
    expect(await large.isAt((await site.start('b.bin', { silenceMs: 1000 })).path)).toBe(true);
    expect(site.requests.map(({ version }) => version).join('')).toMatch(/^21+$/);
  });

  it.each([
    [
      'refuses every third stream',
      (stream, count) => count % 3 === 0 && !stream.close(NGHTTP2_REFUSED_STREAM),
    ],
    ['refuses every stream', (stream) => !stream.close(NGHTTP2_REFUSED_STREAM)],
    ['asks for HTTP/1.1', (stream) => !stream.close(NGHTTP2_HTTP_1_1_REQUIRED)],
    ['sends GOAWAY after five streams', (stream) => stream.id === 9 && stream.session.goaway(0, 9)],
    [
      'sends GOAWAY with an error',
      (stream, count) => count === 1 && !stream.session.goaway(NGHTTP2_INTERNAL_ERROR, 1),
    ],
    ['drops the connection', (stream, count) => count === 1 && !stream.session.destroy()],
  ])('costs no file and no retry when the server %s', async (_, disrupt) => {
    let count = 0;
    const site = await startSite((request, response) => {
      const isDisrupted = request.stream && disrupt(request.stream, ++count);
      if (!isDisrupted) sendSmall(request, response);
    });
    await site.warmUp();
    await site.fetchSmall('a', 30);
    expect(count).toBeGreaterThan(0);
  });

  it.each([1, 4])('opens more connections to a server that allows %i streams on each', async (streams) => {
    const site = await startSite(inBatchesOf(12), { settings: { maxConcurrentStreams: streams } });
    await site.warmUp();
    await site.fetchSmall('a', 24);
    expect(distinct(site.requests, 'port').length).toBeLessThanOrEqual(16);
  });

  it("counts streams towards the host's saved limit", async () => {
    let [open, mostOpen] = [0, 0];
    const site = await startSite((request, response) => {
      mostOpen = Math.max(mostOpen, ++open);
      setTimeout(() => {
        open--;
        sendSmall(request, response);
      }, 10);
    });
    site.access.hostSettings = () => ({ connections: 2, userAgent: null, login: null, trust: null });
    await site.warmUp();
    await site.fetchSmall('a', 20);
    expect(mostOpen).toBeLessThanOrEqual(2);
    expect(distinct(site.requests, 'version')).toContain(2);
  });

  it('is used with a server that speaks nothing else, for names in UTF-8 and forms too', async () => {
    const site = await startSite(async (request, response) => {
      const form = Buffer.concat(await request.toArray());
      response.setHeader(
        'content-disposition',
        Buffer.from('attachment; filename="é.txt"').toString('latin1'),
      );
      response.end(`${request.method} ${form}`);
    }, {});
    site.access.body = { text: 'a=é', claim: async () => true, redirect: null, saveRedirect: async () => {} };
    const saved = await site.start('export');
    expect([path.basename(saved.path), readFileSync(saved.path, 'utf8')]).toEqual(['é.txt', 'POST a=é']);
    expect(site.requests).toHaveLength(1);
  });

  it('is not tried again with a server that has asked for HTTP/1.1', async () => {
    const site = await startSite((request, response) => {
      if (request.stream) request.stream.close(NGHTTP2_HTTP_1_1_REQUIRED);
      else sendSmall(request, response);
    });
    await site.warmUp();
    await site.fetchSmall('a', 1);
    await site.fetchSmall('b', 1);
    expect(site.requests.map(({ version }) => version)).toEqual([2, 1, 1]);
  });

  it('sends a refused first request again, but not for ever', async () => {
    let refusalsLeft = 2;
    const site = await startSite((request, response) => {
      if (refusalsLeft-- > 0) request.stream.close(NGHTTP2_REFUSED_STREAM);
      else sendSmall(request, response);
    }, {});
    await site.fetchSmall('a', 1);
    refusalsLeft = Infinity;
    await expect(site.start('b.txt')).rejects.toMatchObject({ code: 'server-busy' });
  });

  it('is tried when a server accepts the handshake for HTTP/1.1 and then hangs up', async () => {
    const { key, cert, certFile } = makeCertificate(scratchFolder());
    const site = http2.createSecureServer({ key, cert }, sendSmall);
    const hangsUp = tls.createServer({ key, cert }, (socket) => socket.on('error', () => {}).end());
    const front = net.createServer((socket) => {
      socket.once('readable', () => {
        const hello = socket.read();
        socket.unshift(hello);
        (hello.includes('\x02h2\x08') ? site : hangsUp).emit('connection', socket);
      });
    });
    await listen(front);
    const access = { environment: { locale: 'en', extraCertificatesFile: certFile } };
    const url = `https://127.0.0.1:${front.address().port}/a.txt`;
    const saved = await createTestDownload().start(url, { access, settings: noRetries }).task;
    expect(readFileSync(saved.path, 'utf8')).toBe('/a.txt');
  });

  const cuts = [
    ['a reset', (stream) => stream.destroy(new Error('Failed'))],
    ['a reset that names no error', (stream) => stream.destroy()],
    ['a cancel', (stream) => stream.close(NGHTTP2_CANCEL)],
    ['the loss of the connection', (_, sockets) => sockets.at(-1).destroy()],
    ['the end of the session', (stream) => stream.session.destroy()],
  ];

  it.each([...cuts, ['an early end', (stream) => stream.end()]])('resumes after %s', async (_, cut) => {
    const site = await startSite((request, response) => {
      const bytes = startLarge(request, response);
      if (site.requests.length > 1) response.end(bytes);
      else response.write(bytes.subarray(0, MiB), () => cut(request.stream, site.sockets));
    }, {});
    await site.download.delivers(site.url(), large, { access: site.access, settings: { connections: 1 } });
    expect(site.requests.length).toBeGreaterThan(1);
  });

  it.each(cuts)('saves no file of unknown length after %s', async (_, cut) => {
    const site = await startSite((request, response) => {
      response.write(largeBytes.subarray(0, 300 * KiB), () => cut(request.stream, site.sockets));
    }, {});
    const failure = await site.download.failure(site.url(), { access: site.access, settings: noRetries });
    expect(failure.code).toMatch(/^(connection-lost|bad-response)$/);
  });

  it('holds the server back under a speed limit, and goes on when the limit is lifted', async () => {
    let stream;
    const site = await startSite((request, response) => {
      stream = request.stream;
      response.end(startLarge(request, response));
    }, {});
    const limit = new SpeedLimit(200 * KiB);
    const task = site.start('a.bin', { connections: 1, limits: [limit] });
    await until(() => task.progress?.received > 100 * KiB);
    expect(stream.closed).toBe(false);
    expect(site.sockets.at(-1).bytesWritten).toBeLessThan(large.size / 2);
    limit.rate = null;
    expect(await large.isAt((await task).path)).toBe(true);
  });
});
