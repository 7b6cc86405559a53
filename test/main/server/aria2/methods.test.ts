import { readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { Gate, KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { until } from '../../../support/until.ts';
import { winchAsAria2 } from './clients.ts';

const file = new SampleFile(MiB);
const basic = (login: string) => `Basic ${Buffer.from(login).toString('base64')}`;

describe('options that clients offer', () => {
  it('max-tries and max-connection-per-server take effect', async () => {
    const { call, becomes } = await winchAsAria2();
    const origin = await serve((visit) => visit.reply(502));
    const gid = await call('addUri', [origin.url()], {
      'max-tries': '2',
      split: '8',
      'max-connection-per-server': '3',
    });
    expect((await call('getOption', gid)).split).toBe('3');
    await becomes(gid, 'error');
    expect(origin.visits.filter((visit) => visit.asked?.end === Infinity)).toHaveLength(2);

    const before = await call('getGlobalOption');
    await call('changeGlobalOption', { ...before, 'max-tries': '4', 'max-connection-per-server': '2' });
    await call('changeGlobalOption', { ...(await call('getGlobalOption')), split: '5' });
    expect(await call('getGlobalOption')).toMatchObject({
      'max-tries': '4',
      'max-connection-per-server': '5',
    });
  });

  it('timeout and retry-wait take effect for one download', async () => {
    const { call, becomes } = await winchAsAria2();
    const silent = await serve((visit) => visit.send(file, { silentAfter: 0 }));
    const gid = await call('addUri', [silent.url()], { timeout: '1', 'retry-wait': '1', 'max-tries': '2' });
    await becomes(gid, 'error');
    expect((await call('tellStatus', gid)).errorCode).toBe('2');
    expect((await call('getGlobalOption')).timeout).not.toBe('1');
  });

  it.each([
    { 'check-certificate': 'false' },
    { 'lowest-speed-limit': '10K' },
    { 'on-download-complete': '/bin/true' },
    { 'max-tries': 'many' },
  ])('%j is refused by name, and nothing is added', async (options) => {
    const { call } = await winchAsAria2();
    await expect(call('addUri', ['http://127.0.0.1:9/a'], options)).rejects.toThrow(Object.keys(options)[0]);
    expect(await call('getGlobalStat')).toMatchObject({ numActive: '0', numWaiting: '0', numStopped: '0' });
  });
});

describe('changeUri', () => {
  it('goes on under a fresh link with the bytes so far, and counts the links removed and added', async () => {
    const { call, becomes } = await winchAsAria2();
    const gate = new Gate(512 * KiB);
    const origin = await serve((visit) =>
      visit.send(file, { gate: visit.path.endsWith('old') ? gate : undefined }),
    );
    const [old, fresh] = ['old', 'new'].map((key) => origin.url(`/file.bin?key=${key}`));
    const gid = await call('addUri', [old], { split: '1' });
    await until(async () => Number((await call('tellStatus', gid)).completedLength) > 256 * KiB);
    await call('pause', gid);
    await expect(call('changeUri', gid, 1, [old], [])).rejects.toThrow(/needs a link/);
    expect(await call('changeUri', gid, 1, [old, origin.url('/never-listed')], [fresh])).toEqual([1, 1]);
    expect((await call('tellStatus', gid)).status).toBe('paused');
    await call('unpause', gid);
    await becomes(gid, 'complete');
    expect(await file.isAt((await call('getFiles', gid))[0].path)).toBe(true);
    const freshBytes = origin.visits
      .filter((visit) => visit.path.endsWith('new'))
      .reduce((sum, { sent }) => sum + sent, 0);
    expect(freshBytes).toBeLessThan(file.size - 128 * KiB);
  });
});

describe('addUri', () => {
  it('sends the headers and the login, and saves the checked file where it was told to', async () => {
    const allowed = scratchFolder();
    const { call, becomes } = await winchAsAria2({ allowedFolders: [allowed] });
    const origin = await serve((visit) =>
      visit.headers.authorization === basic('ann:secret')
        ? visit.send(file)
        : visit.reply(401, { 'www-authenticate': 'Basic realm="files"' }),
    );
    const gid = await call('addUri', [origin.url()], {
      header: ['Cookie: a=1', 'X-Two: 2'],
      referer: 'http://page.test/',
      'user-agent': 'Phone/1',
      'http-user': 'ann',
      'http-passwd': 'secret',
      checksum: `sha-1=${file.hash('sha1')}`,
      dir: allowed,
      out: 'mine.bin',
      split: 64,
      'bt-tracker': { not: 'known' },
    });

    expect(gid).toMatch(/^[\da-f]{16}$/);
    await becomes(gid, 'complete');
    expect(await file.isAt(path.join(allowed, 'mine.bin'))).toBe(true);
    expect(origin.visits.at(-1)!.headers).toMatchObject({
      cookie: 'a=1',
      'x-two': '2',
      referer: 'http://page.test/',
      'user-agent': 'Phone/1',
    });
  });

  it('goes through all-proxy', async () => {
    const { call, becomes } = await winchAsAria2();
    const [origin, proxy] = [
      await serve((visit) => visit.reply(404)),
      await serve((visit) => visit.send(file)),
    ];
    const { files } = await becomes(
      await call('addUri', [origin.url()], { 'all-proxy': `127.0.0.1:${proxy.port}` }),
      'complete',
    );
    expect(await file.isAt(files[0].path)).toBe(true);
    expect([origin.visits.length, proxy.visits[0].path]).toEqual([0, origin.url()]);
  });

  it('starts from the global options, whose secrets it never shows', async () => {
    const { call, becomes } = await winchAsAria2();
    const origin = await serve((visit) => visit.send(file));
    await call('changeGlobalOption', {
      header: 'X-Key: hush',
      'user-agent': 'Global/1',
      'http-passwd': 'hush',
    });
    const { gid } = await becomes(
      await call('addUri', [origin.url()], { 'user-agent': 'Own/1' }),
      'complete',
    );
    expect(origin.visits[0].headers).toMatchObject({ 'x-key': 'hush', 'user-agent': 'Own/1' });
    expect(JSON.stringify([await call('getGlobalOption'), await call('getOption', gid)])).not.toContain(
      'hush',
    );
  });

  it("reports a wrong checksum by aria2's code", async () => {
    const { call, becomes } = await winchAsAria2();
    const origin = await serve((visit) => visit.send(file));
    const gid = await call('addUri', [origin.url()], { checksum: `md5=${'0'.repeat(32)}` });
    expect(await becomes(gid, 'error')).toMatchObject({
      errorCode: '32',
      errorMessage: expect.stringContaining('checksum'),
    });
  });

  it('refuses bad torrents and options, and adds nothing', async () => {
    const { call, downloads } = await winchAsAria2();
    const url = (await serve((visit) => visit.send(file))).url();
    await expect(call('addUri', [`magnet:?xt=urn:btih:${'0'.repeat(39)}`])).rejects.toThrow('info hash');
    await expect(call('addTorrent', 'ZDg6YW5ub3VuY2Vl')).rejects.toThrow(/torrent/);
    await expect(call('addUri', ['file:///some/file'])).rejects.toThrow('http');
    await expect(call('addUri', [url], { 'max-download-limit': 'fast' })).rejects.toThrow('speed');
    await expect(call('addUri', [url], { referer: 'a\r\nX-Evil: 1' })).rejects.toThrow('line break');
    expect(await downloads()).toEqual([]);
  });
});

it('adds each file of a Metalink', async () => {
  const { call, becomes, folder } = await winchAsAria2();
  const origin = await serve((visit) => visit.send(file));
  const entry = (name: string) =>
    `<file name="${name}"><hash type="sha-256">${file.hash()}</hash><url>${origin.url()}</url></file>`;
  const xml = `<?xml version="1.0"?><metalink xmlns="urn:ietf:params:xml:ns:metalink">${entry('a.bin')}${entry('in/b.bin')}</metalink>`;

  const gids = await call('addMetalink', btoa(xml), {
    dir: path.join(folder, 'set'),
    out: 'ignored',
    header: 'X-A: 1',
  });
  for (const gid of gids) await becomes(gid, 'complete');
  for (const name of ['set/a.bin', 'set/in/b.bin'])
    expect(await file.isAt(path.join(folder, name))).toBe(true);
  expect(origin.visits[0].headers['x-a']).toBe('1');
});

it('writes only inside the allowed folders, whichever option names another', async () => {
  const { call, becomes, folder } = await winchAsAria2();
  const outside = scratchFolder();
  const url = (await serve((visit) => visit.send(file))).url();
  const paused = await call('addUri', [url], { pause: true });

  await expect(call('addUri', [url], { dir: outside })).rejects.toThrow('may not save');
  await expect(call('changeOption', paused, { dir: outside })).rejects.toThrow('may not save');
  await expect(call('changeGlobalOption', { dir: outside })).rejects.toThrow('cannot change');
  const gid = await call('addUri', [url], { out: `../${path.basename(outside)}/x.bin` });

  expect((await becomes(gid, 'complete')).files[0].path.startsWith(folder + path.sep)).toBe(true);
  expect(readdirSync(outside)).toEqual([]);
});

it('pauses and resumes all, and ends with the right bytes', async () => {
  const { call, becomes } = await winchAsAria2();
  const gate = new Gate(256 * KiB);
  const gid = await call('addUri', [(await serve((visit) => visit.send(file, { gate }))).url()]);
  await until(async () => (await call('tellStatus', gid)).completedLength !== '0');

  expect(await call('forcePauseAll')).toBe('OK');
  expect(await call('tellStatus', gid)).toMatchObject({
    status: 'paused',
    totalLength: String(MiB),
    bitfield: '00',
  });
  expect(await call('saveSession')).toBe('OK');
  gate.open();
  await call('unpauseAll');
  expect(await file.isAt((await becomes(gid, 'complete')).files[0].path)).toBe(true);
});

it('changes the options of a paused download, which stays paused', async () => {
  const { call, becomes, folder } = await winchAsAria2();
  const origin = await serve((visit) => visit.send(file));
  const gid = await call('addUri', [origin.url()], {
    pause: 'true',
    header: 'X-Kept: 1',
    referer: 'old',
    'max-download-limit': '1K',
  });
  const changes = {
    dir: path.join(folder, 'new'),
    out: 'new.bin',
    checksum: `md5=${file.hash('md5')}`,
    'max-download-limit': '0',
  };

  await call('changeOption', gid, { ...changes, referer: 'new' });
  expect(await call('getOption', gid)).toMatchObject(changes);
  await expect(call('changeOption', gid, { 'all-proxy': origin.url('') })).rejects.toThrow('proxy');
  expect([(await call('tellStatus', gid)).status, origin.visits.length]).toEqual(['paused', 0]);
  await call('unpause', gid);
  await becomes(gid, 'complete');
  expect(await file.isAt(path.join(folder, 'new/new.bin'))).toBe(true);
  expect(origin.visits[0].headers).toMatchObject({ 'x-kept': '1', referer: 'new' });
});

it('retries the way AriaNg does: by adding again what it was told of a failed download', async () => {
  const { client, call, becomes, folder } = await winchAsAria2();
  const origin = await serve((visit) => visit.reply(404));
  const { gid } = await becomes(await call('addUri', [origin.url()], { out: 'again.bin' }), 'error');
  origin.answer = (visit) => visit.send(file);

  const [[status], [options]] = await client.multicall([
    ['tellStatus', gid],
    ['getOption', gid],
  ]);
  await becomes(
    await call(
      'addUri',
      status.files[0].uris.map(({ uri }) => uri),
      options,
    ),
    'complete',
  );
  expect(await file.isAt(path.join(folder, 'again.bin'))).toBe(true);
  expect(await call('changeGlobalOption', await call('getGlobalOption'))).toBe('OK');
});

it('notifies of every one of many small files, and of a state that is undone at once', async () => {
  const { client, call } = await winchAsAria2();
  const origin = await serve((visit) => visit.send(new SampleFile(KiB)));
  const heard = { onDownloadStart: [], onDownloadComplete: [], onDownloadStop: [] };
  for (const name in heard) client.on(name, ([{ gid }]) => heard[name].push(gid));
  await client.open();

  const brief = await call('addUri', [origin.url()], { pause: 'true' });
  await client.multicall([
    ['remove', brief],
    ['removeDownloadResult', brief],
  ]);
  const gids = (
    await client.multicall(Array.from({ length: 40 }, (_, n) => ['addUri', [origin.url(`/${n}.bin`)]]))
  ).flat();
  await until(() => heard.onDownloadComplete.length >= gids.length);

  expect(new Set(gids.map((gid) => gid.slice(0, 6))).size).toBe(gids.length);
  expect(heard.onDownloadStop).toEqual([brief]);
  expect(heard.onDownloadStart.toSorted()).toEqual(gids.toSorted());
  expect(heard.onDownloadComplete.toSorted()).toEqual(gids.toSorted());
});
