import { expect, test } from 'vitest';
import { readLinks } from '../../../../src-main/engine/intake/index.ts';
import { problemIn, requestsIn } from './reading.ts';

const md5 = '0'.repeat(32);
const sha256 = 'A'.repeat(64);
const first = '1'.repeat(40);
const second = '2'.repeat(40);
const metalink = (files) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<metalink xmlns="urn:ietf:params:xml:ns:metalink">\n${files}</metalink>`;
const link = '<url>http://h/a</url>';

const version4 = metalink(`<file name="iso/é.iso"><size>15</size>
  <hash type="md5">${md5}</hash><hash type="sha-256">\n${sha256}\n</hash><hash type="sha-384">00</hash>
  <pieces length="10" type="sha-1"><hash>${first}</hash><hash>${second}</hash></pieces>
  <url>ftp://c/a</url><url priority="2"><![CDATA[http://b/a]]></url><url priority="1">rsync://f/a</url>
  <url priority="1">http://a/a?x&amp;y</url><metaurl mediatype="torrent">http://t/a.torrent</metaurl></file>`);
const version3 = `<metalink version="3.0" xmlns="http://www.metalinker.org/"><files><file name="iso/é.iso">
  <publisher><url>http://p/</url></publisher><size>15</size><verification><hash type="sha256">${sha256}</hash>
  <pieces length="10" type="sha1"><hash piece="1">${second}</hash><hash piece="0">${first}</hash></pieces></verification>
  <resources><url type="bittorrent" preference="100">http://t/a.torrent</url><url preference="9">http://b/a</url>
  <url>ftp://c/a</url><url type="http" preference="90">http://a/a?x&amp;y</url></resources></file></files></metalink>`;

test.each(
  Object.entries({
    'version 4': version4,
    'version 3': version3,
    'a paste with space above it': `\n  ${version4}`,
    'a prefixed namespace': version4.replace(/<(\/?)(?=[a-z])/g, '<$1m:'),
    'UTF-16': Buffer.from(`\ufeff${version4}`, 'utf16le'),
    'a declared charset': Buffer.from(version4.replace('UTF-8', 'ISO-8859-1'), 'latin1'),
  }),
)('%s gives the name, size, ranked mirrors and strongest hashes', async (_, content) => {
  expect(await requestsIn(content, { locale: 'ru' })).toEqual([
    {
      url: 'http://a/a?x&y',
      mirrors: ['http://b/a', 'ftp://c/a'],
      folder: 'iso',
      name: 'é.iso',
      size: 15,
      checksum: { algorithm: 'sha256', hex: sha256.toLowerCase() },
      checksumSource: 'metalink',
      pieces: { algorithm: 'sha1', length: 10, hexes: [first, second] },
    },
  ]);
});

test('a name cannot leave the folder', async () => {
  expect(await requestsIn(metalink(`<file name="/../..\\x">${link}</file>`))).toEqual([
    { url: 'http://h/a', name: 'x' },
  ]);
});

test('a bad file is reported with its line, and the others go ahead', async () => {
  const { requests, problems } = await readLinks(metalink(`<file name="a"/>\n<file name="b">${link}</file>`));
  expect(requests).toEqual([{ url: 'http://h/a', name: 'b' }]);
  expect(problems).toEqual([
    { line: 3, text: 'a', reason: 'This file has no http, https, ftp or sftp link' },
  ]);
});

test.each([
  [`<!DOCTYPE metalink [<!ENTITY x "y">]><metalink><file name="&x;">${link}</file></metalink>`, /entities/],
  [metalink(`<file name="&x;">${link}</file>`), /undefined entity/],
  [metalink(`<file name="a">${link}`), /malformed/],
  [metalink('<a>'.repeat(100_000)), /64 deep/],
  [metalink(''), /no files/],
  [metalink(`<file>${link}<size>big</size></file>`), /size/],
  [metalink(`<file>${link}<hash type="sha-256">${md5}</hash></file>`), /64 hex digits/],
  [version4.replace('<size>15', '<size>25'), /do not add up/],
])('a faulty Metalink is refused with its cause (%#)', async (content, reason) => {
  expect((await problemIn(content)).reason).toMatch(reason);
});
