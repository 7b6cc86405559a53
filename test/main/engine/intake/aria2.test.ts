import { join } from 'node:path';
import { expect, test } from 'vitest';
import { aria2Request, readLinks } from '../../../../src-main/engine/intake/index.ts';
import { requestsIn } from './reading.ts';

const url = 'http://h/a.iso';
const hex = 'ab'.repeat(20);

test('an input file gives each download its own options', async () => {
  const file = `${url}\tftp://f/a.iso\thttp://m/get?id=1
  dir=/images
\tout=linux/b.iso
  # a comment
  header=X-One: 1, 2
  header=Referer: http://h/page
  checksum=sha-1=${hex}
  unknown-option=1
http://h/c.iso`;
  expect(await requestsIn(file)).toEqual([
    {
      url,
      mirrors: ['ftp://f/a.iso', 'http://m/get?id=1'],
      folder: join('/images', 'linux'),
      name: 'b.iso',
      headers: [
        ['X-One', '1, 2'],
        ['Referer', 'http://h/page'],
      ],
      checksum: { algorithm: 'sha1', hex },
    },
    { url: 'http://h/c.iso' },
  ]);
});

test('a bad option drops its download, and the options of a bad link reach no other', async () => {
  const { requests, problems } = await readLinks(
    `${url}\n checksum=sha-256=12\n out=x\nhttp://h/b.iso\nrtsp://h/c.iso\n out=c\nh/d.iso\n out=d`,
  );
  expect(requests).toEqual([{ url: 'http://h/b.iso' }]);
  expect(problems.map(({ line }) => line)).toEqual([2, 5, 7, 8]);
});

test("aria2's options become a request's", () => {
  const options = {
    header: 'A: 1',
    referer: '*',
    'user-agent': 'UA',
    split: '64',
    'http-user': 'me',
    'http-passwd': 'pw',
    'all-proxy': 'proxy:3128',
    'max-download-limit': '1K',
  };
  expect(aria2Request([url], options)).toEqual({
    url,
    headers: [
      ['A', '1'],
      ['Referer', url],
      ['User-Agent', 'UA'],
    ],
    connections: 16,
    login: { user: 'me', password: 'pw' },
    proxy: 'http://proxy:3128',
    limit: 1024,
  });
  expect(aria2Request([url], { 'max-download-limit': '0', 'all-proxy': '', out: '', header: [] })).toEqual({
    url,
  });
});

test.each([
  ['../../x', { name: 'x' }],
  ['/etc/x', { folder: 'etc', name: 'x' }],
  ['C:\\a\\..\\x', { folder: 'a', name: 'x' }],
  ['~/x', { name: 'x' }],
  ['.ssh/con', { folder: 'ssh', name: '_con' }],
])('out=%s stays in the folder', (out, place) =>
  expect(aria2Request([url], { out })).toEqual({ url, ...place }),
);

test.each([
  [[], {}, /needs a link/],
  [['magnet:?xt=1'], {}, /Torrents/],
  [[url], { dir: 'a/../..' }, /cannot leave/],
  [[url], { split: '0' }, /connections/],
  [[url], { header: 'no colon' }, /Name: value/],
  [[url], { referer: 'a\r\nB: c' }, /line break/],
])('%j with %j is refused', (uris, options, reason) =>
  expect(() => aria2Request(uris, options)).toThrow(reason),
);

test.each(['ftp', 'sftp'])('an %s link takes the login and the proxy for FTP', (scheme) => {
  const options = {
    'http-user': 'web',
    'ftp-user': 'me',
    'ftp-passwd': 'pw',
    'all-proxy': 'a:1',
    'ftp-proxy': 'b:2',
  };
  expect(aria2Request([`${scheme}://example.com/a.zip`], options)).toMatchObject({
    login: { user: 'me', password: 'pw' },
    proxy: 'http://b:2',
  });
});
