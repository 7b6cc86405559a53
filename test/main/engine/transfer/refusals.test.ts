import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { signInPage } from '../../../servers/catalogue.ts';
import { KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { serveRaw } from '../../../servers/raw-server.ts';
import { freePort } from '../../../support/ports.ts';
import { until } from '../../../support/until.ts';
import { createTestDownload } from './harness.ts';

const file = new SampleFile(2 * MiB);
const page = SampleFile.of('<!doctype html><p>Hello');

describe('a permanent error fails without a retry, and leaves nothing', () => {
  it.each([
    ['not-found', (visit) => visit.reply(404)],
    ['link-expired', (visit) => visit.reply(410)],
    ['sign-in-required', (visit) => visit.reply(401)],
    ['refused', (visit) => visit.reply(403)],
    ['refused', (visit) => visit.response.writeHead(204).end()],
    ['server-busy', (visit) => visit.reply(429, { 'retry-after': '86400' })],
    ['too-many-redirects', (visit) => visit.redirect(visit.path)],
    ['bad-redirect', (visit) => visit.redirect('file:///etc/passwd')],
    ['bad-redirect', (visit) => visit.reply(302)],
    ['head-too-large', (visit) => visit.reply(200, { 'x-long': 'a'.repeat(300 * KiB) })],
    ['web-page', signInPage],
    ['web-page', (visit) => visit.send(page)],
    ['web-page', (visit) => visit.reply(200, { 'content-type': 'text/html' }, 'Your session has expired')],
    ['web-page', (visit) => visit.reply(200, {}, `${' '.repeat(2000)}<!-- a -->${page.bytes()}`)],
    ['web-page', (visit) => visit.reply(200, {}, Buffer.from(`\ufeff${page.bytes()}`, 'utf16le'))],
    ['web-page', (visit) => visit.reply(200, { 'content-encoding': 'gzip' }, gzipSync(page.bytes()))],
    ['web-page', (visit) => (visit.path === '/login' ? signInPage(visit) : visit.redirect('/login'))],
  ])('%s (%#)', async (code, handler) => {
    const server = await serve(handler);
    const download = createTestDownload();
    expect(await download.failure(server.url())).toMatchObject({ code });
    expect(download.log.map(({ what }) => what)).not.toContain('retrying');
    expect(download.names()).toEqual([]);
  });
});

describe('a web page is saved', () => {
  it('where the name promises nothing else', async () => {
    const server = await serve((visit) => visit.send(page, { headers: { 'content-type': 'text/html' } }));
    await createTestDownload().delivers(server.url('/about'), page, {}, 'about.html');
  });

  it('where the user chose to keep it', async () => {
    const server = await serve((visit) => visit.send(page));
    await createTestDownload().delivers(server.url(), page, { keepPage: true });
  });

  it('where it only claims to be one, and is compressed', async () => {
    const headers = { 'content-type': 'text/html', 'content-encoding': 'gzip' };
    const server = await serve((visit) => visit.reply(200, headers, gzipSync(file.bytes())));
    await createTestDownload().delivers(server.url(), file);
  });

  it('where it only claims to be one', async () => {
    const table = SampleFile.of('a,b\n1,2\n');
    const server = await serve((visit) => visit.send(table, { headers: { 'content-type': 'text/html' } }));
    await createTestDownload().delivers(server.url('/table.csv'), table, {}, 'table.csv');
  });
});

describe('a refusal on resuming costs no progress', () => {
  it.each([
    ['web-page', signInPage],
    [
      'web-page',
      (visit) => visit.send(new SampleFile(file.size - 1), { headers: { 'content-type': 'text/html' } }),
    ],
    [
      'link-expired',
      (visit) => visit.reply(200, { 'content-type': 'application/json' }, '{"error":"expired"}'),
    ],
    [
      'link-expired',
      (visit) => visit.reply(200, { 'content-type': 'application/octet-stream' }, 'Link expired'),
    ],
    ['link-expired', (visit) => visit.reply(200)],
    ['link-expired', (visit) => visit.reply(200, {}, Buffer.of(0, 1, 2))],
    [
      'link-expired',
      (visit) => visit.send(new SampleFile(KiB, 2), { headers: { 'content-type': 'image/png' } }),
    ],
    ['web-page', (visit) => visit.reply(200, { 'content-encoding': 'gzip' }, gzipSync(page.bytes()))],
    ['link-expired', (visit) => visit.reply(403)],
    ['link-expired', (visit) => visit.reply(404)],
    [
      'web-page',
      (visit) => (visit.path === '/login.html' ? visit.send(page) : visit.redirect('/login.html')),
    ],
  ])('%s (%#)', async (code, handler) => {
    const server = await serve((visit) => visit.send(file, { silentAfter: MiB }));
    const download = createTestDownload();
    await download.interrupt(server.url(), MiB, { settings: { connections: 1 } });
    server.answer = handler;
    expect(await download.failure(server.url())).toMatchObject({ code });
    expect(download.checkpointedBytes()).toBe(MiB);
  });
});

describe('retries', () => {
  it.each([
    ['server-error', async () => (await serve((visit) => visit.reply(502))).url()],
    ['unreachable', async () => `http://127.0.0.1:${await freePort()}/file.bin`],
    ['bad-response', () => serveRaw(() => 'SSH-2.0-OpenSSH\r\n')],
    ['connection-lost', async () => (await serve((visit) => visit.send(file, { cutAfter: 0 }))).url()],
  ])('end with %s after the limit', async (code, link) => {
    const download = createTestDownload();
    expect(await download.failure(await link(), { settings: { retries: 1 } })).toMatchObject({ code });
    expect(download.log.filter(({ what }) => what === 'retrying')).toMatchObject([{ failure: { code } }]);
  });

  it.each([
    ['responds', () => {}, { silenceMs: 50 }],
    ['sends a byte', (visit) => visit.send(file, { silentAfter: 0 }), { silenceMs: 50 }],
  ])('time out where the server never %s', async (_, handler, settings) => {
    const server = await serve(handler);
    expect(
      await createTestDownload().failure(server.url(), { settings: { retries: 0, ...settings } }),
    ).toMatchObject({
      code: 'timed-out',
    });
  });

  it('do not count while there is progress', async () => {
    const server = await serve((visit) =>
      visit.number % 2 ? visit.send(file, { cutAfter: 600 * KiB }) : visit.reply(502),
    );
    const download = createTestDownload();
    await download.delivers(server.url(), file, { settings: { retries: 1, connections: 1 } });
    expect(download.log.filter(({ what }) => what === 'retrying')).toHaveLength(3);
  });

  it('count where a server that cannot resume always stops at the same place', async () => {
    const server = await serve((visit) => visit.send(file, { ranges: false, cutAfter: MiB }));
    expect(await createTestDownload().failure(server.url(), { settings: { retries: 1 } })).toMatchObject({
      code: 'connection-lost',
    });
  });

  it.each([
    ['in seconds', { 'retry-after': '120' }],
    [
      "by the server's clock",
      { date: 'Mon, 01 Jan 2001 00:00:00 GMT', 'retry-after': 'Mon, 01 Jan 2001 00:02:00 GMT' },
    ],
  ])('wait as long as the server says, %s', async (_, headers) => {
    const server = await serve((visit) => visit.reply(503, headers));
    const download = createTestDownload();
    const began = Date.now();
    download.start(server.url());
    const retrying = await until(() => download.activities.find(({ phase }) => phase === 'retrying'));
    expect(retrying.until).toBeGreaterThanOrEqual(began + 120_000);
    expect(server.visits).toHaveLength(1);
  });

  it('outlast a server that goes away', async () => {
    const server = await serve((visit) => visit.send(file, { silentAfter: MiB }));
    const download = createTestDownload();
    const { task } = download.start(server.url(), { settings: { connections: 1 } });
    await until(() => task.progress?.received === MiB);
    server.stop();
    await until(() => task.progress.activity.reason === 'outage');
    server.answer = (visit) => visit.send(file);
    await server.start();
    expect(await file.isAt((await task).path)).toBe(true);
  });
});
