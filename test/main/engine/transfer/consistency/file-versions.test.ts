import { describe, expect, it } from 'vitest';
import { Gate, KiB, MiB, SampleFile, serve } from '../../../../servers/index.ts';
import { createTestDownload } from '../harness.ts';

const file = new SampleFile(3 * MiB + 7);
const revised = new SampleFile(file.size, 2);
const noValidators = { etag: null, 'last-modified': null };

/** The same as `file` but for a few bytes at `offset`. */
function edited(offset, version = 1) {
  const bytes = file.bytes();
  bytes.fill(0, offset, offset + 100);
  return SampleFile.of(bytes, version);
}

/** A download that stopped with the first MiB downloaded. */
async function interruptedDownload(headers = {}) {
  const server = await serve((visit) => visit.send(file, { headers, silentAfter: MiB }));
  const download = createTestDownload();
  await download.interrupt(server.url(), MiB, { settings: { connections: 1 } });
  server.visits.length = 0;
  return { server, download };
}

describe('a file that changes between runs is fetched again', () => {
  it.each([
    ['to another size', new SampleFile(file.size + 1, 1), {}],
    ['to less than is downloaded', new SampleFile(KiB, 2), {}],
    ['by a small edit, with new validators', edited(5000, 2), {}],
    ['with no validators', revised, noValidators],
    ['with no validators, in its first bytes only', edited(0), noValidators],
    ['with only a new ETag', revised, { 'last-modified': file.modified }],
    ['with the same validators as before', revised, { etag: file.etag, 'last-modified': file.modified }],
  ])('%s', async (_, next, headers) => {
    const { server, download } = await interruptedDownload(headers);
    server.answer = (visit) => visit.send(next, { headers });
    await download.delivers(server.url(), next);
    expect(download.restarts()).toEqual(['file-changed']);
  });
});

describe('a file that has not changed keeps its progress', () => {
  it.each([
    ['with the same validators', {}, {}],
    ['with no validators', noValidators, noValidators],
    ['with only a new ETag', {}, { etag: '"other"' }],
    ['with only a new date', {}, { 'last-modified': revised.modified }],
  ])('%s', async (_, before, after) => {
    const { server, download } = await interruptedDownload(before);
    server.answer = (visit) => visit.send(file, { headers: after });
    await download.delivers(server.url(), file, { settings: { connections: 1 } });
    expect(download.restarts()).toEqual([]);
    expect(server.sent).toBeLessThan(file.size - MiB + 40 * KiB);
  });
});

it('a resume requests no more than a missing range and its overlaps', async () => {
  const server = await serve((visit) => visit.send(file, { silentAfter: 64 * KiB }), { roundTripMs: 10 });
  const download = createTestDownload();
  await download.interrupt(server.url(), 256 * KiB);
  const [first, second] = download.checkpoint.written;
  const resumed = server.visits.length;
  server.answer = (visit) => visit.send(file);
  await download.delivers(server.url(), file);
  expect(server.visits.slice(resumed).map(({ asked }) => asked)).toContainEqual({
    start: first.end - KiB,
    end: second.start + KiB,
  });
});

describe('a file that changes during the download', () => {
  it.each([
    ['with validators', revised, {}],
    ['without validators', revised, noValidators],
    ['without validators, in its first bytes only', edited(0), noValidators],
  ])('ends as the new version, %s', async (_, next, headers) => {
    const server = await serve((visit) =>
      visit.number === 1 ? visit.send(file, { headers, cutAfter: MiB }) : visit.send(next, { headers }),
    );
    await createTestDownload().delivers(server.url(), next);
  });

  it('ends as the new version where samples are refused while a connection is open', async () => {
    const next = edited(0);
    const server = await serve(
      (visit, { open }) => {
        if (open > 1) return visit.reply(503);
        return visit.number === 1
          ? visit.send(file, { headers: noValidators, cutAfter: MiB })
          : visit.send(next, { headers: noValidators });
      },
      { roundTripMs: 5 },
    );
    await createTestDownload().delivers(server.url(), next);
  });

  it('is not finished while the server is too busy for samples', async () => {
    const next = edited(0);
    const server = await serve((visit) => {
      if (visit.number > 2) return visit.reply(503, { 'retry-after': '1' });
      return visit.number === 1
        ? visit.send(file, { headers: noValidators, cutAfter: MiB })
        : visit.send(next, { headers: noValidators });
    });
    const download = createTestDownload();
    expect(await download.failure(server.url(), { settings: { connections: 1, retries: 0 } })).toMatchObject({
      code: 'server-busy',
    });
    expect(download.checkpointedBytes()).toBe(file.size - 1);
    server.answer = (visit) => visit.send(next, { headers: noValidators });
    await download.delivers(server.url(), next);
  });

  it('ends as the new version if that is shorter, and of unknown length', async () => {
    const next = new SampleFile(MiB);
    const options = { ranges: false, headers: { ...noValidators, 'content-length': null } };
    const server = await serve((visit) =>
      visit.number === 1 ? visit.send(file, { ...options, cutAfter: 2 * MiB }) : visit.send(next, options),
    );
    await createTestDownload().delivers(server.url(), next);
  });

  it('fails if it keeps changing', async () => {
    const server = await serve((visit) =>
      visit.send(new SampleFile(MiB + visit.number, visit.number), { cutAfter: 100 * KiB }),
    );
    const download = createTestDownload();
    expect(await download.failure(server.url())).toMatchObject({ code: 'file-keeps-changing' });
    expect(download.names()).toEqual([]);
  });

  it('is taken from one response if it is generated anew for each request', async () => {
    const versions = [];
    const server = await serve(
      (visit) => {
        const version = new SampleFile(MiB, visit.number);
        versions.push(version);
        return visit.send(version, { rate: 4 * MiB, headers: noValidators });
      },
      { roundTripMs: 5 },
    );
    const { path } = await createTestDownload().start(server.url()).task;
    expect(await Promise.all(versions.map((version) => version.isAt(path)))).toContain(true);
  });
});

describe('mirrors', () => {
  it('share the work', async () => {
    const gate = new Gate(512 * KiB);
    const link = await serve((visit) => visit.send(file, { gate }));
    const mirror = await serve((visit) =>
      visit.send(file, { headers: { etag: '"its own"' } }).then(() => gate.open()),
    );
    await createTestDownload().delivers([link.url(), mirror.url()], file);
    expect(mirror.sent).toBeGreaterThan(64 * KiB);
  });

  it.each([
    ['another size', new SampleFile(file.size + 1, 2), {}],
    ['other bytes', revised, {}],
    ['other bytes under the same validators', revised, { etag: file.etag, 'last-modified': file.modified }],
    ['another ending', edited(file.size - 100), {}],
  ])('give no byte of a file with %s', async (_, other, headers) => {
    const link = await serve((visit) => visit.send(file, { rate: MiB }));
    const mirror = await serve((visit) => visit.send(other, { headers }));
    const download = createTestDownload();
    await download.delivers([link.url(), mirror.url()], file);
    expect(download.restarts()).toEqual([]);
  });

  it.each([
    ['is gone', (visit) => visit.reply(404)],
    ['fails', (visit) => visit.reply(500)],
    ['never responds', () => {}],
  ])('stand in for a link that %s', async (_, handler) => {
    const link = await serve(handler);
    const mirror = await serve((visit) => visit.send(file));
    await createTestDownload().delivers([link.url(), mirror.url()], file);
  });

  it('give the file where the link fails the checksum', async () => {
    const link = await serve((visit) => visit.send(revised, { rate: 4 * MiB }));
    const mirror = await serve((visit) => visit.send(file));
    const checksum = { algorithm: 'sha256', hex: file.hash(), source: 'user' };
    await createTestDownload().delivers([link.url(), mirror.url()], file, { checksum });
  });

  it("that all fail leave the link's own error", async () => {
    const [link, mirror] = await Promise.all(
      [404, 401].map((status) => serve((visit) => visit.reply(status))),
    );
    expect(await createTestDownload().failure([link.url(), mirror.url()])).toMatchObject({
      code: 'not-found',
    });
  });
});

describe('a replaced link', () => {
  it('keeps the bytes if it is the same file, even when good for one request', async () => {
    const { download } = await interruptedDownload();
    const next = await serve((visit) =>
      visit.number > 1 ? visit.reply(404) : visit.send(file, { headers: { etag: '"b"' } }),
    );
    await download.delivers(next.url('/other'), file);
    expect(next.sent).toBeLessThan(file.size - MiB + 32 * KiB);
  });

  it('fills every gap once links have proved good for one request only', async () => {
    const server = await serve((visit) => visit.send(file, { silentAfter: 64 * KiB }), { roundTripMs: 10 });
    const download = createTestDownload();
    await download.interrupt(server.url(), 512 * KiB);
    const oneTimeLink = async () =>
      (await serve((visit) => (visit.number > 1 ? visit.reply(404) : visit.send(file)))).url();
    expect(await download.failure(await oneTimeLink())).toMatchObject({ code: 'link-expired' });
    await download.delivers(await oneTimeLink(), file);
    expect(download.restarts()).toEqual([]);
  });

  it.each([
    ['size', new SampleFile(file.size + 1)],
    ['bytes', revised],
    ['beginning', edited(0)],
  ])('is refused if it has another %s, and costs no progress', async (_, other) => {
    const { server, download } = await interruptedDownload();
    const before = download.checkpoint;
    const next = await serve((visit) => visit.send(other));
    expect(await download.failure(next.url())).toMatchObject({ code: 'different-file' });
    expect(download.checkpoint).toEqual(before);

    server.answer = (visit) => visit.send(file);
    await download.delivers(server.url(), file);
    expect(download.restarts()).toEqual([]);
  });
});
