import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { readLink } from '../../../../../src-main/engine/intake/link.ts';
import { readMagnet } from '../../../../../src-main/engine/intake/torrent/magnet.ts';
import { readMetainfo } from '../../../../../src-main/engine/intake/torrent/metainfo.ts';
import { Layout } from '../../../../../src-main/engine/protocols/torrent/layout.ts';
import { Origin } from '../../../../../src-main/engine/protocols/torrent/origin.ts';
import { CorruptSenders } from '../../../../../src-main/engine/protocols/torrent/worker/corrupt-senders.ts';
import { makeTorrent } from './torrents.ts';

const byte = Buffer.from('x');
const folderOf = (...paths: string[]) =>
  makeTorrent('a', Object.fromEntries(paths.map((at) => [at, byte]))).bytes();

describe('a .torrent file', () => {
  it.each([
    ['a web page', Buffer.from('<html>'), /not a \.torrent/],
    ['a file that is cut short', folderOf('b').subarray(0, -9), /damaged/],
    ['a string of negative length', Buffer.from('d4:infol-3:ee'), /damaged/],
    ['deep nesting', Buffer.from(`d4:info${'l'.repeat(100_000)}`), /nest at most 100/],
    ['a large file', Buffer.alloc(17 * 1024 ** 2), /at most 16 MiB/],
    ['a path that leaves the folder', folderOf('../up'), /unsafe path/],
    ['a name that leaves the folder', makeTorrent('..\\up', byte).bytes(), /unsafe path/],
    ['a deep path', folderOf(`${'b/'.repeat(32)}c`), /at most 32 levels/],
    ['a negative length', makeTorrent('a', byte, { length: -1 }).bytes(), /no valid "length"/],
    ['too few hashes', makeTorrent('a', byte, { length: 1e15 }).bytes(), /do not add up/],
    ['huge pieces', makeTorrent('a', byte, { 'piece length': 2 ** 30 }).bytes(), /at most 128 MiB/],
    ['version 2', Buffer.from('d4:infod12:meta versioni2eee'), /version 2/],
  ])('is refused for %s', (_, file, reason) => {
    expect(() => readMetainfo(file, 'en')).toThrow(reason);
  });

  it('is named by its info dictionary as written, even with unsorted keys', () => {
    const info = 'd4:name1:a6:lengthi0e6:pieces0:12:piece lengthi16384ee';
    const { infoHash } = readMetainfo(Buffer.from(`d4:info${info}e`), 'en');
    expect(infoHash).toBe(createHash('sha1').update(info).digest('hex'));
  });

  it('gets paths that are legal and distinct on every system', () => {
    const file = folderOf('Read.me', 'read.me', 'a:b', 'a?b', 'con', 'x', 'x/y', 'X/y', 'x/z', '/./root');
    const { files } = new Layout(readMetainfo(file, 'en'), undefined);
    expect(files.map(({ saved }) => saved.path.join('/')).join('|')).toBe(
      'Read.me|read (1).me|a_b|a_b (1)|_con|x|x (1)/y|X (2)/y|x (1)/z|root',
    );
  });

  it('is refused under the magnet link of another torrent', () => {
    const access = { urls: [`magnet:?xt=urn:btih:${'0'.repeat(40)}`], environment: { locale: 'en' } };
    expect(() => new Origin(access, {}).layoutOf(folderOf('b.txt'))).toThrow('another torrent');
  });

  it('is refused if no file is selected', () => {
    expect(() => new Layout(readMetainfo(folderOf('b.txt'), 'en'), { select: ['*.iso'] })).toThrow(
      'no file matches *.iso',
    );
  });
});

describe('a magnet link', () => {
  it('may give its hash in base 32, and number its trackers', () => {
    const link = readLink(
      `"MAGNET:?xt=urn:btih:${'A'.repeat(30)}77&dn=a+b&tr.1=udp%3A%2F%2Ft%3A1&tr.2=http://t/?k=1"`,
    );
    expect(readMagnet(link)).toMatchObject({
      infoHash: '3ff'.padStart(40, '0'),
      name: 'a b',
      trackers: ['udp://t:1', 'http://t/?k=1'],
    });
  });

  it.each([
    ['magnet:?xt=urn:btih:123', /no valid info hash/],
    [`magnet:?xt=urn:btmh:1220${'0'.repeat(64)}`, /version 2/],
  ])('is refused as %s', (link, reason) => {
    expect(() => readLink(link)).toThrow(reason);
  });
});

it('blames only the peer whose block of a shared piece was corrupt', () => {
  const senders = new CorruptSenders();
  senders.noteBlock('honest', 7, 0, Buffer.from('ab'));
  senders.noteBlock('corrupt', 7, 2, Buffer.from('??'));
  expect(senders.afterFailure(7)).toEqual([]);
  expect(senders.afterSuccess(7, Buffer.from('abcd'))).toEqual(['corrupt']);
});
