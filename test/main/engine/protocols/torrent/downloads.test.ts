import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { MiB, SampleFile } from '../../../../servers/index.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import { networkNamespaces, privateNetwork } from './private-network.ts';
import { makeTorrent } from './torrents.ts';

const sample = (size: number, version = 1) => new SampleFile(size, version).bytes();
const hashes = (files: Record<string, Buffer>) =>
  Object.fromEntries(Object.entries(files).map(([at, bytes]) => [at, SampleFile.of(bytes).hash()]));

function expectSaved({ folder }: { folder: string }, expected: Record<string, Buffer>) {
  const files = readdirSync(folder, { recursive: true }).filter((at) =>
    statSync(path.join(folder, at)).isFile(),
  );
  const saved = Object.fromEntries(files.map((at) => [at, readFileSync(path.join(folder, at))]));
  expect(hashes(saved)).toEqual(hashes(expected));
}

const album = makeTorrent('Album', {
  'cover.jpg': sample(50_001, 2),
  'audio/100% #1 見積.flac': sample(70_003, 3),
  'audio/silence.flac': Buffer.alloc(0),
  'film.mkv': sample(200_000, 4),
});

describeWith([networkNamespaces, program('aria2c', 'aria2')], 'a torrent', () => {
  it('is fetched by its magnet link, and only the selected files are saved', async () => {
    const { user, tracker, seed } = await privateNetwork();
    await seed(album);
    const { code } = await user.run(
      'get',
      `magnet:?xt=urn:btih:${album.infoHash}&tr=${tracker}`,
      '--select',
      '*.flac',
    );
    expect(code).toBe(0);
    expectSaved(user, Object.fromEntries(Object.entries(album.files).filter(([at]) => at.endsWith('.flac'))));
  });

  it('comes from the web seed that is honest, and leaves a folder of its name alone', async () => {
    const { user, publish } = await privateNetwork();
    for (const [at, bytes] of Object.entries(album.files))
      publish({ [`good/${at}`]: bytes, [`bad/${at}`]: Buffer.alloc(bytes.length) });
    const webSeeds = ['bad', 'missing', 'good/'].map((folder) => `http://127.0.0.1/${folder}`);
    publish({ 'a.torrent': album.bytes({ 'url-list': webSeeds }) });
    writeFileSync(user.file('Album'), 'mine');
    expect((await user.run('get', '--torrent', 'http://127.0.0.1/a.torrent')).code).toBe(0);
    const numbered = Object.entries(album.files).map(([at, bytes]) => [
      at.replace('Album', 'Album (1)'),
      bytes,
    ]);
    expectSaved(user, { Album: Buffer.from('mine'), ...Object.fromEntries(numbered) });
  });

  it('arrives whole beside a peer that sends corrupt pieces', async () => {
    const { user, tracker, seed } = await privateNetwork();
    const torrent = makeTorrent('file.bin', sample(MiB));
    await Promise.all([seed(torrent, { 'file.bin': sample(MiB, 2) }), seed(torrent)]);
    const file = user.write('a.torrent', torrent.bytes({ announce: tracker }));
    expect((await user.run('get', '--torrent', file)).code).toBe(0);
    expectSaved(user, torrent.files);
  });

  it('says that it waits for peers', async () => {
    const { user } = await privateNetwork();
    const { output } = user.start('get', `magnet:?xt=urn:btih:${album.infoHash}&dn=Rare`);
    await until(() => output.stderr.includes('Waiting for'));
    expect(output.stderr).toContain('Waiting for Rare: No peer that has this torrent');
  });

  it('resumes after a kill, and fetches again what was damaged meanwhile', async () => {
    const { user, publish } = await privateNetwork();
    const content = sample(4 * MiB);
    publish({ 'file.bin': content });
    const torrent = makeTorrent('file.bin', content).bytes({ 'url-list': 'http://127.0.0.1/' });
    const get = ['get', '--torrent', user.write('a.torrent', torrent)];
    const first = user.start(...get, '--limit', '100K');
    await until(() => user.files().length > 0);
    await until(async () => (await user.list())[0]?.received > 200_000);
    first.child.kill('SIGKILL');
    await first.ended;
    const [part] = user.files();
    expect(part).toMatch(/\.part$/);

    // The first piece is damaged on the disk. The second is damaged on the server, so it has to be kept.
    writeFileSync(user.file(`${part}/content`), 'damage', { flag: 'r+' });
    publish({ 'file.bin': Buffer.from(content).fill(0, 40_000, 40_100) });
    expect((await user.run(...get)).code).toBe(0);
    expectSaved(user, { 'file.bin': content });
  });

  it('is refused while a proxy is set', async () => {
    const { user } = await privateNetwork();
    user.env.https_proxy = 'http://127.0.0.1:3128';
    const { code, stderr } = await user.run('get', `magnet:?xt=urn:btih:${album.infoHash}`);
    expect(code).toBe(1);
    expect(stderr).toContain('cannot send the traffic of a torrent through a proxy (127.0.0.1:3128)');
    expect(user.files()).toEqual([]);
  });
});
