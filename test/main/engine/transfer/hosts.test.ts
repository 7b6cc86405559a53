import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { signInPage } from '../../../servers/catalogue.ts';
import { Gate, KiB, SampleFile, serve } from '../../../servers/index.ts';
import { freePort } from '../../../support/ports.ts';
import { until } from '../../../support/until.ts';
import { createTestDownload } from './harness.ts';

const file = new SampleFile(200 * KiB);
const noRetries = { settings: { retries: 0 } };
const hasWaited = (download, reason) => download.activities.some((activity) => activity.reason === reason);
const hasRetried = (download) => download.log.some(({ what }) => what === 'retrying');

/** Downloads that share one engine, and so what it learns of a host. */
function createDownloads(count) {
  const first = createTestDownload();
  return [first, ...Array.from({ length: count - 1 }, () => createTestDownload(undefined, first.downloader))];
}

/** Serves one request at a time. Each response stops after its first bytes until `gate` opens. */
function oneAtATime(refuse, gate, lingerMs = 0) {
  let isBusy = false;
  return serve((visit) => {
    if (visit.path.startsWith('/forbidden')) return visit.reply(403);
    if (visit.path.startsWith('/missing')) return visit.reply(404);
    if (isBusy) return refuse(visit);
    isBusy = true;
    const free = () => (isBusy = false);
    visit.response.on('close', () => (lingerMs ? setTimeout(free, lingerMs) : free()));
    return visit.send(file, { gate });
  });
}

describe('a host that serves one file at a time', () => {
  it.each([
    ['503', (visit) => visit.reply(503)],
    ['429', (visit) => visit.reply(429, { 'retry-after': '0.1' })],
    ['403', (visit) => visit.reply(403)],
    ['a page', signInPage],
    ['a reset', (visit) => visit.request.socket.destroy()],
  ])('is waited for at no retry, when it refuses with %s', async (_, refuse) => {
    const gate = new Gate(100 * KiB);
    const server = await oneAtATime(refuse, gate);
    const downloads = createDownloads(4);
    const delivering = downloads.map((download) => download.delivers(server.url(), file, noRetries));
    await until(() => downloads.filter((download) => hasWaited(download, 'host-limit')).length === 3);
    gate.open();
    await Promise.all(delivering);
    expect(downloads.some(hasRetried)).toBe(false);
  });

  it('may go on counting a download that has just ended', async () => {
    const server = await oneAtATime((visit) => visit.reply(403), undefined, 300);
    for (const download of createDownloads(2)) await download.delivers(server.url(), file, noRetries);
  });

  it('is not asked by a new download while it is known to be full', async () => {
    const gate = new Gate(100 * KiB);
    const server = await oneAtATime((visit) => visit.reply(503), gate);
    const [served, refused, newcomer] = createDownloads(3);
    served.start(server.url());
    await gate.reached;
    refused.start(server.url());
    await until(() => hasWaited(refused, 'host-limit'));
    newcomer.start(server.url('/new.bin'));
    expect(await until(() => newcomer.activities[0])).toEqual({ phase: 'waiting', reason: 'host-limit' });
  });

  it('passes the turn on when the download that had it is paused', async () => {
    const gate = new Gate(100 * KiB);
    const server = await oneAtATime((visit) => visit.reply(403), gate);
    const [paused, next] = createDownloads(2);
    const { task } = paused.start(server.url());
    await gate.reached;
    const delivering = next.delivers(server.url(), file, noRetries);
    await until(() => hasWaited(next, 'host-limit'));
    task.pause();
    gate.open();
    await delivering;
  });

  it('still fails a missing file at once, and a forbidden one when its turn has come', async () => {
    const gate = new Gate(100 * KiB);
    const server = await oneAtATime((visit) => visit.reply(403), gate);
    const [served, missing, forbidden, last] = createDownloads(4);
    const delivering = [served.delivers(server.url(), file)];
    await gate.reached;
    expect(await missing.failure(server.url('/missing.bin'))).toMatchObject({ code: 'not-found' });
    const failing = forbidden.failure(server.url('/forbidden.bin'));
    await until(() => hasWaited(forbidden, 'host-limit'));
    delivering.push(last.delivers(server.url(), file, noRetries));
    gate.open();
    expect(await failing).toMatchObject({ code: 'refused' });
    await Promise.all(delivering);
  });
});

it('retries count down where a host refuses every download', async () => {
  const server = await serve((visit) => visit.reply(503));
  const downloads = createDownloads(6);
  const failing = downloads.map((download) => download.failure(server.url(), { settings: { retries: 1 } }));
  expect((await Promise.all(failing)).map(({ code }) => code)).toEqual(Array(6).fill('server-busy'));
});

describe('a slow server', () => {
  const settings = { retries: 0, connectMs: 2000, silenceMs: 300 };

  it('is waited for, and asked only once more', async () => {
    const server = await serve(async (visit) => {
      await until(() => hasWaited(download, 'slow-server') && server.visits.length > 1);
      await sleep(2 * settings.silenceMs);
      if (visit.number === 1) await visit.send(file, { ranges: false });
    });
    const download = createTestDownload();
    await download.delivers(server.url(), file, { settings });
    expect(server.visits).toHaveLength(2);
  });

  it('that lost the first request gets a second', async () => {
    const server = await serve((visit) => visit.number > 1 && visit.send(file));
    await createTestDownload().delivers(server.url(), file, { settings });
  });

  it('never gets a POST twice', async () => {
    const server = await serve(() => {});
    const body = { text: 'a=1', claim: async () => true, redirect: null, saveRedirect: async () => {} };
    const options = { access: { body }, settings: { ...settings, silenceMs: 50 } };
    expect(await createTestDownload().failure(server.url(), options)).toMatchObject({ code: 'timed-out' });
    expect(server.visits).toHaveLength(1);
  });

  it('may rest in a stream that cannot resume, and that would differ if it were made again', async () => {
    const gate = new Gate(100 * KiB);
    const options = { ranges: false, headers: { 'content-length': null } };
    const server = await serve((visit) => {
      if (visit.number === 1) return visit.send(file, { ...options, gate });
      visit.response.on('close', () => setTimeout(() => gate.open(), settings.silenceMs));
      return visit.send(new SampleFile(file.size, 2), options);
    });
    const download = createTestDownload();
    await download.delivers(server.url(), file, { settings });
    expect(hasWaited(download, 'slow-server')).toBe(true);
  });

  it('whose stream has died is asked again before the wait is over', async () => {
    const server = await serve((visit) =>
      visit.send(file, { ranges: false, silentAfter: visit.number === 1 ? 100 * KiB : Infinity }),
    );
    await createTestDownload().delivers(server.url(), file, { settings });
  });
});

describe('an outage', () => {
  async function serveThenStop(download) {
    const server = await serve((visit) => visit.send(file));
    await download.delivers(server.url(), file);
    server.stop();
    download.downloader.networkChanged();
    return server;
  }

  it('of a host that was answering is waited for by downloads that have not begun', async () => {
    const [first, ...others] = createDownloads(4);
    const server = await serveThenStop(first);
    const delivering = others.map((download) => download.delivers(server.url(), file));
    await until(() => others.every((download) => hasWaited(download, 'outage')));
    await server.start();
    await Promise.all(delivering);
    expect(others.some(hasRetried)).toBe(false);
  });

  it('that lasts ends in a failure', async () => {
    const [first, second] = createDownloads(2);
    const server = await serveThenStop(first);
    const failure = await second.failure(server.url(), { settings: { retries: 1 } });
    expect(failure).toMatchObject({ code: 'unreachable' });
    expect(hasWaited(second, 'outage')).toBe(true);
  });

  it('is not assumed of a host that has never answered', async () => {
    const download = createTestDownload();
    await download.failure(`http://127.0.0.1:${await freePort()}/`, { settings: { retries: 1 } });
    expect(hasWaited(download, 'outage')).toBe(false);
  });
});
