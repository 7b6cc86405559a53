import { describe, expect, test } from 'vitest';
import {
  readChecksum,
  readCookieFile,
  readHeader,
  readLink,
  readRate,
} from '../../../../src-main/engine/intake/index.ts';

describe('a link', () => {
  test('is read as typed', () => {
    expect(readLink(' <HTTP://H/my file?t[0]=%D2> \n')).toBe('http://h/my%20file?t[0]=%D2');
  });

  test.each(['ftp', 'ftpes', 'ftps', 'sftp'])('can be an %s link', (scheme) => {
    expect(readLink(`${scheme.toUpperCase()}://me@h/a b`)).toBe(`${scheme}://me@h/a%20b`);
  });

  test.each([
    ['', /not a link/],
    ['example.com/a', /starts with http/],
    ['gopher://h/a', /not gopher/],
    ['sftp://', /malformed/],
    ['sftp:///a', /malformed/],
    ['http://', /malformed/],
    ['http:///a/b', /malformed/],
    ['http://h/a\nhttp://h/b', /line break/],
  ])('%j is refused', (text, reason) => expect(() => readLink(text)).toThrow(reason));
});

describe('a checksum', () => {
  const hex = 'ab'.repeat(32);
  const other = 'cd'.repeat(32);

  test.each([
    `sha256=${hex}`,
    `SHA-256: ${hex.toUpperCase()}`,
    `sha256:${hex}`,
    ` ${hex}\n`,
    hex.replace(/../g, '$& '),
    `${hex}  renamed.iso`,
    hex.replace(/..(?!$)/g, '$&:'),
    `${hex.slice(0, 50)}\n  ${hex.slice(50)}`,
    `SHA256:\n${hex.slice(0, 32)}\n${hex.slice(32)}`,
    `a.iso: ${hex.replace(/.{8}/g, '$& ').replace(/(.{53}) /, '$1\n       ')}`,
    `a.iso:    MD5 = ${'00 '.repeat(16)}\na.iso: SHA256 = ${hex.replace(/.{8}/g, '$& ')}\na.iso: RMD160 = ${'0000 '.repeat(10)}`,
    `b.iso ${other}\na.iso\t${hex}`,
    `| b.iso | ${other} |\n| a.iso | \`${hex}\` |`,
    `b.iso:\n${other}\na.iso:\n${hex}`,
    `${other} 12 b.iso\n${hex} 12345678 a.iso`,
    `SHA-256 checksum: "${hex}"`,
    `a.iso (SHA 256): 0x${hex}`,
    `sha256:${hex}  a.iso`,
    `sha256-${Buffer.from(hex, 'hex').toString('base64')}`,
    `SHA256 hash of b.iso:\r\n${other}\r\nSHA256 hash of file a.iso:\r\n${hex.replace(/../g, '$& ')}\r\nCertUtil: -hashfile command completed successfully.`,
    `Algorithm  Hash  Path\n---------  ----  ----\nSHA256     ${other}  C:\\b.iso\nSHA256     ${hex}  C:\\My files\\a.iso`,
    `Algorithm : SHA256\nHash      : ${other}\nPath      : C:\\b.iso\n\nAlgorithm : SHA256\nHash      : ${hex}\nPath      : C:\\a.iso`,
    `SHA2-256(a.iso)= ${hex}`,
    `\ufeff${other}  b.iso\r\n${hex} *./dir/A.ISO\r\n`,
    `Hash: SHA512\n\nMD5 (a.iso) = ${'0'.repeat(32)}\nSHA256 (a.iso) = ${hex}\nSHA3-256 (a.iso) = ${other}`,
  ])('is read from %j', (text) => expect(readChecksum(text, 'a.iso')).toEqual({ algorithm: 'sha256', hex }));

  test('in bare hex is identified by its length', () => {
    expect([32, 40, 128].map((length) => readChecksum('a'.repeat(length)).algorithm)).toEqual([
      'md5',
      'sha1',
      'sha512',
    ]);
  });

  test.each([
    ['hello', undefined, /sha256=HEX/],
    [`SHA256  ${hex.slice(0, 40)}... C:\\a.iso`, undefined, /cut short/],
    [`a.iso: SHA3-256 = ${hex}`, undefined, /must be MD5/],
    [`${hex}\n${other}`, undefined, /Several different/],
    ['sha256=abcd', undefined, /64 hex digits/],
    [`sha256=${'x'.repeat(64)}`, undefined, /in hex/],
    [`blake3=${hex}`, undefined, /must be MD5/],
    [`${hex}  a\n${other}  b`, undefined, /several files/],
    [`${hex}  a\n${other}  b`, 'c', /is for c/],
    [`${hex}  x/a\n${other}  y/a`, 'a', /Several different/],
  ])('%j for %s is refused', (text, name, reason) => expect(() => readChecksum(text, name)).toThrow(reason));
});

test('a header is split at its first colon, and cannot hold another', () => {
  expect(readHeader(' Referer : http://h/ ')).toEqual(['Referer', 'http://h/']);
  expect(() => readHeader('Referer')).toThrow('Name: value');
  expect(() => readHeader('a b: c')).toThrow('name of a header');
  expect(() => readHeader('A: b\r\nC: d')).toThrow('line break');
});

test('a rate counts in units of 1,024', () => {
  expect(['0', '100', '500K', '1.5m', '2 MiB/s', '1GB'].map(readRate)).toEqual([
    0,
    100,
    512_000,
    1_572_864,
    2 ** 21,
    2 ** 30,
  ]);
  for (const text of ['', 'fast', '-1M', '1,5M', '1e3', '8Mbps'])
    expect(() => readRate(text)).toThrow('500K');
});

describe('a cookie file', () => {
  const file = `# Netscape HTTP Cookie File\r\n\r\n.H.org\tTRUE\t/\tFALSE\t0\tid\ta b\r\n#HttpOnly_h.org\tFALSE\t/d\tTRUE\t2000000000\tempty\t\r\n`;

  test.each([file, Buffer.from(`\ufeff${file}`, 'utf16le'), file.replaceAll('\t', '  ')])(
    'is read (%#)',
    (content) => {
      expect(readCookieFile(content)).toEqual([
        {
          name: 'id',
          value: 'a b',
          domain: 'h.org',
          subdomains: true,
          path: '/',
          secure: false,
          expiresAt: null,
        },
        {
          name: 'empty',
          value: '',
          domain: 'h.org',
          subdomains: false,
          path: '/d',
          secure: true,
          expiresAt: 2e12,
        },
      ]);
    },
  );

  test.each([
    'h.org\tTRUE\t/\tFALSE\t2.000.000.000\ta\tsecret',
    'h.org TRUE / FALSE',
    '.h.org\tTRUE\t/\tFALSE\t0\t\t',
    'h.org\tTRUE\t/\tFALSE\t0\t\tsecret',
  ])('has its odd row %j skipped, with a notice that does not quote it', (row) => {
    const notices = [];
    expect(readCookieFile(file + row, (notice) => notices.push(notice))).toEqual(readCookieFile(file));
    expect(notices).toEqual([expect.stringMatching(/^Line 5(?!.*secret).*skipped$/)]);
  });

  test.each([
    [
      [
        {
          name: 'id',
          value: '1',
          domain: 'h.org',
          hostOnly: false,
          path: '/d',
          secure: true,
          expirationDate: 2e9,
        },
        {},
      ],
    ],
    [
      {
        cookies: [
          { name: 'id', value: '1', domain: '.h.org', path: '/d', secure: true, expires: new Date(2e12) },
        ],
      },
    ],
    [
      [
        {
          'Name raw': 'id',
          'Content raw': '1',
          'Host raw': 'https://.h.org/',
          'Path raw': '/d',
          'Send for raw': 'true',
          'This domain only raw': 'false',
          'Expires raw': '2000000000',
        },
      ],
    ],
  ])('is read from JSON (%#)', (exported) => {
    expect(readCookieFile(JSON.stringify(exported))).toEqual([
      {
        name: 'id',
        value: '1',
        domain: 'h.org',
        subdomains: true,
        path: '/d',
        secure: true,
        expiresAt: 2e12,
      },
    ]);
  });

  test.each([
    ['\nid=secret', /^Line 2(?!.*secret)/],
    ['[{"value":"secret"', /^(?!.*secret).*malformed JSON/],
  ])('%j is refused, without its content', (content, reason) => {
    expect(() => readCookieFile(content)).toThrow(reason);
  });
});
