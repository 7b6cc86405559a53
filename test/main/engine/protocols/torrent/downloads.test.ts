import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { MiB } from '../../../../servers/index.ts';
import { describeWith, program } from '../../../../support/programs.ts';
import { until } from '../../../../support/until.ts';
import { networkNamespaces, privateNetwork } from './private-network.ts';
import { album, expectSaved, makeTorrent, sample } from './torrents.ts';

describeWith(
  [networkNamespaces, program('aria2c', 'aria2'), program('transmission-cli')],
  'a torrent',
  () => {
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
      expectSaved(
        user,
        Object.fromEntries(Object.entries(album.files).filter(([at]) => at.endsWith('.flac'))),
      );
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
      await Promise.all([seed(torrent, { files: { 'file.bin': sample(MiB, 2) } }), seed(torrent)]);
      const file = user.write('a.torrent', torrent.bytes({ announce: tracker }));
      expect((await user.run('get', '--torrent', file)).code).toBe(0);
      expectSaved(user, torrent.files);
    });

    it('comes from Transmission, which a UDP tracker names, and says once what peers see', async () => {
      const { user, udpTracker, seed, wasAsked } = await privateNetwork();
      await seed(album, { client: 'transmission' });
      const list = user.write('list.txt', `magnet:?xt=urn:btih:${album.infoHash}&tr=${udpTracker}\n`);
      const { code, stderr } = await user.run('get', '-i', list);
      expect([code, wasAsked('udp-tracker')]).toEqual([0, true]);
      expectSaved(user, album.files);
      expect(stderr).toContain('peers see your IP address');
      expect((await user.run('add', '--paused', '-i', list)).stderr).not.toContain('IP address');
    });

    it('finds its peers in the DHT, and leaves the router alone', async () => {
      const { user, seed, wasAsked } = await privateNetwork({ hasDht: true });
      await seed(album);
      expect((await user.run('get', `magnet:?xt=urn:btih:${album.infoHash}`)).code).toBe(0);
      expectSaved(user, album.files);
      expect(wasAsked('nat-pmp')).toBe(false);
    });

    it('stays out of the DHT if it is private', async () => {
      const { user, tracker, seed, wasAsked } = await privateNetwork({ hasDht: true });
      const torrent = makeTorrent('file.bin', sample(MiB), { private: 1 });
      await seed(torrent);
      await user.run('get', '--torrent', user.write('a.torrent', torrent.bytes({ announce: tracker })));
      expectSaved(user, torrent.files);
      expect(wasAsked('dht')).toBe(false);
    });

    it('asks the router to forward its ports once that is turned on', async () => {
      const { user, wasAsked } = await privateNetwork();
      await user.run('config', 'set', 'portMapping', 'on');
      user.start('get', `magnet:?xt=urn:btih:${album.infoHash}`);
      await expect.poll(() => wasAsked('nat-pmp'), { timeout: 45_000 }).toBe(true);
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

    it('goes on after a fault in the library, which leaves the download beside it alone', async () => {
      const { user, publish } = await privateNetwork();
      publish({ ...album.files, 'plain.bin': sample(MiB) });
      const crashOnce = `
      const { isMainThread } = require('node:worker_threads');
      const fs = require('node:fs');
      const marker = ${JSON.stringify(user.at('crashed'))};
      if (!isMainThread && !fs.existsSync(marker)) {
        fs.writeFileSync(marker, '');
        setImmediate(() => { throw new Error('a fault'); });
      }`;
      user.env.NODE_OPTIONS = `--require ${user.write('crash.cjs', crashOnce)}`;
      const torrent = user.write('a.torrent', album.bytes({ 'url-list': 'http://127.0.0.1/' }));
      const { code, stderr } = await user.run('get', '-i', torrent, 'http://127.0.0.1/plain.bin');
      expect([code, stderr]).toEqual([0, expect.stringContaining('a fault')]);
      expectSaved(user, { ...album.files, 'plain.bin': sample(MiB) });
    });

    it('is refused while a proxy is set', async () => {
      const { user } = await privateNetwork();
      user.env.https_proxy = 'http://127.0.0.1:3128';
      const { code, stderr } = await user.run('get', `magnet:?xt=urn:btih:${album.infoHash}`);
      expect(code).toBe(1);
      expect(stderr).toContain('cannot send the traffic of a torrent through a proxy (127.0.0.1:3128)');
      expect(user.files()).toEqual([]);
    });
  },
);
