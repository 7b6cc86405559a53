import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { MiB } from '../../../../servers/index.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import { networkNamespaces, privateNetwork } from './private-network.ts';
import { album, expectSaved, makeTorrent, sample } from './torrents.ts';

const WEB_SEED = 'http://127.0.0.1/';

/** A running Winch that has finished the torrent from a web seed, so that it is the only peer with the files. */
async function afterDownloading(torrent, settings: Record<string, string>) {
  const network = await privateNetwork();
  const { user, tracker, publish, serve } = network;
  publish(torrent.files);
  for (const setting of Object.entries(settings)) await user.run('config', 'set', ...setting);
  const serving = await serve();
  const file = user.write('a.torrent', torrent.bytes({ announce: tracker, 'url-list': WEB_SEED }));
  await user.run('add', '--torrent', file);
  const entry = async () => (await user.list())[0];
  await until(async () => (await entry()).state === 'finished');
  return { ...network, serving, entry };
}

async function aria2Client(serve) {
  const { address } = await serve('--aria2');
  return async (method: string, ...params: unknown[]) => {
    const secret = `token:${address.searchParams.get('token')}`;
    const body = JSON.stringify({ id: 1, method: `aria2.${method}`, params: [secret, ...params] });
    const { result, error } = await (
      await fetch(new URL('/jsonrpc', address), { method: 'POST', body })
    ).json();
    if (error) throw new Error(error.message);
    return result;
  };
}

describeWith([networkNamespaces, program('aria2c', 'aria2')], 'a finished torrent', () => {
  it('is not seeded unless the user asks for that', async () => {
    const { entry } = await afterDownloading(album, {});
    expect(await entry()).not.toHaveProperty('seedingRatio');
  });

  it('is seeded to aria2 after a restart and under an upload limit, until it reaches its ratio', async () => {
    const { user, serving, serve, leech, entry } = await afterDownloading(album, {
      seedRatio: '2',
      uploadLimit: '1',
    });
    serving.child.kill('SIGINT');
    await serving.ended;
    const call = await aria2Client(serve);
    const aria2 = leech(album);
    const { gid } = (await call('tellStopped', 0, 1))[0];
    await until(async () => (await call('getPeers', gid)).length > 0);
    expect((await entry()).seedingRatio).toBe(0);

    await call('changeGlobalOption', { 'max-overall-upload-limit': '1M' });
    await aria2.done;
    expectSaved(aria2, album.files);
    await until(async () => (await entry()).seedingRatio >= 1);
    await user.run('config', 'set', 'seedRatio', '1');
    expect(await entry()).not.toHaveProperty('seedingRatio');
    expect(await call('tellStatus', gid, ['uploadLength'])).toEqual({ uploadLength: '320004' });
  });

  it('is no longer seeded once the user has put something else in its file', async () => {
    const torrent = makeTorrent('file.bin', sample(MiB));
    const { user, leech, entry, serving, serve } = await afterDownloading(torrent, { seedMinutes: '60' });
    serving.child.kill('SIGINT');
    await serving.ended;
    writeFileSync(user.file(), sample(MiB).fill('private', MiB / 2));
    expect((await entry()).seedingRatio).toBe(0);
    await serve();
    const aria2 = leech(torrent);
    await until(async () => (await entry()).seedingRatio === undefined);
    expect(readdirSync(aria2.folder)).toContain('file.bin');
    expect(readFileSync(path.join(aria2.folder, 'file.bin')).includes('private')).toBe(false);
  });
});

describeWith([networkNamespaces, program('aria2c', 'aria2')], 'a client of aria2', () => {
  it('adds a torrent with a web seed and a choice of files, and a magnet link with a tracker', async () => {
    const { user, tracker, publish, seed, serve } = await privateNetwork();
    const single = makeTorrent('file.bin', sample(MiB));
    publish(album.files);
    await seed(single);
    const call = await aria2Client(serve);
    const magnet = `magnet:?xt=urn:btih:${single.infoHash}`;
    await expect(call('addUri', [magnet], { 'select-file': '3-1' })).rejects.toThrow('select-file');
    await expect(call('addUri', [magnet], { 'bt-require-crypto': 'true' })).rejects.toThrow('only as false');
    const gids = [
      await call('addTorrent', album.bytes().toString('base64'), [WEB_SEED], { 'select-file': '1,4' }),
      await call('addUri', [magnet], { 'bt-tracker': tracker, 'seed-time': '10' }),
    ];
    await until(async () => (await call('tellStopped', 0, 2)).length === 2);

    const chosen = Object.entries(album.files).filter(([at]) => !at.endsWith('.flac'));
    expectSaved(user, { ...Object.fromEntries(chosen), ...single.files });
    expect(await call('tellStatus', gids[0])).toMatchObject({ status: 'complete', infoHash: album.infoHash });
    expect((await user.list()).map(({ seedingRatio }) => seedingRatio)).toEqual([0, undefined]);
  });
});
