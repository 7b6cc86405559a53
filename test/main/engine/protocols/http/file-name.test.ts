import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chooseName } from '../../../../../src-main/engine/protocols/http/file-name.ts';
import { limits } from '../../../../../src-shared/contract/limits.ts';
import { expectLegal, textFrom } from '../../../../support/legal-names.ts';

const utf8 = (text) => Buffer.from(text).toString('latin1');
const nameFor = (disposition, locale = 'en') =>
  chooseName({ hops: [{ url: 'http://h/link.bin', disposition }], mediaType: null, locale });

test.each([
  ['attachment; filename="a;b, c.txt"', 'a;b, c.txt'],
  ['attachment; filename=annual report, final.pdf; size=3', 'annual report, final.pdf'],
  ['filename=a.txt', 'a.txt'],
  ['attachment filename="a.txt" size=3', 'a.txt'],
  ['INLINE;FileName = "a.txt"', 'a.txt'],
  ['attachment; filename="a.txt', 'a.txt'],
  ['attachment; filename="say \\"hi\\"; now.txt"', 'say _hi_; now.txt'],
  ['attachment; filename="12" single.mp3"', '12_ single.mp3'],
  ['attachment; filename=""; filename=a.txt; filename=b.txt', 'a.txt'],
  ['attachment; filename=a.txt, attachment; filename=a.txt', 'a.txt'],
  ['attachment; filename=a.txt, filename=a.txt', 'a.txt'],
  ['attachment; note="; filename=b.txt"; xfilename=c.txt; filename=a.txt', 'a.txt'],
  [`attachment; filename="EUR.csv"; filename*=UTF-8'en'%E2%82%AC%2520.csv`, '€%20.csv'],
  [`attachment; filename*="utf-8''%C3%A4.txt"`, 'ä.txt'],
  [`attachment; filename*=iso-8859-1''%A3%80.txt`, '£€.txt'],
  [`attachment; filename*=utf-8''%FF.txt; filename=a.txt`, 'a.txt'],
  ['attachment; filename*=%C3%A4.txt', 'ä.txt'],
  [`attachment; filename*1="5%25.txt"; filename*0*=utf-8''%C3%A4`, 'ä5%25.txt'],
  ['attachment; filename*0="long "; filename*1="name.txt"', 'long name.txt'],
  [utf8('attachment; filename="Größe 見積 à.pdf"'), 'Größe 見積 à.pdf'],
  ['attachment; filename=%EC%82%AC%EC%A7%84+1.jpg', '사진+1.jpg'],
  ['attachment; filename="100% sure.txt"', '100% sure.txt'],
  ['attachment; filename="=?UTF-8?B?5pel5pys?= =?iso-8859-1?q?_caf=E9.txt?="', '日本 café.txt'],
  ['attachment; filename==?EUC-KR?B?v7m8+g==?=.gif', '예술.gif'],
  ['attachment; filename="../up.txt"', '_up.txt'],
  ['attachment; filename=".profile"', 'profile'],
  ['attachment; filename=".."', 'link.bin'],
  ['attachment', 'link.bin'],
  ['attachment; filename=%C4%EA%B6%C8.rar', 'link.bin'],
  [`attachment; filename*=utf-8''caf%E9.txt`, 'link.bin'],
  [`attachment; filename*=utf-8''cafe%CC%81.txt`, 'caf\u00e9.txt'],
])('%s names the file %s', (header, name) => expect(nameFor(header)).toBe(name));

test.each([
  ['zh-CN', 'c4eab6c8', '年度'],
  ['zh_TW.UTF-8', 'a4a4a4e5', '中文'],
  ['ja', '955c8e86', '表紙'],
  ['ko-KR', 'bbe7c1f8', '사진'],
  ['ru', 'eef2f7e5f2', 'отчет'],
  ['pl', 'b3f3649f', 'łódź'],
  ['C', '80e9', '€é'],
])('in the locale %s, a name that is not UTF-8 is read in its legacy charset', (locale, hex, stem) => {
  const bytes = Buffer.from(hex, 'hex').toString('latin1');
  expect(nameFor(`attachment; filename="${bytes}.rar"`, locale)).toBe(`${stem}.rar`);
});

test('the last response names the file, else a redirect, else the last link', () => {
  const nameAfter = (...dispositions) =>
    chooseName({
      hops: dispositions.map((disposition, index) => ({ url: `http://h/${index}.bin`, disposition })),
      mediaType: null,
      locale: 'en',
    });
  expect(nameAfter('filename=first', 'filename=last')).toBe('last');
  expect(nameAfter('filename=first', 'attachment')).toBe('first');
  expect(nameAfter(undefined, undefined)).toBe('1.bin');
});

test.each([
  ['/pdf/2301.07041v2', 'application/pdf', '2301.07041v2.pdf'],
  ['/get.php?id=7', 'Application/Zip; x=1', 'get.zip'],
  ['/LICENSE', 'text/plain', 'LICENSE'],
  ['/get', 'application/octet-stream', 'get'],
  ['/app.apk', 'application/zip', 'app.apk'],
  ['/a.zip', 'text/html', 'a.zip'],
])('%s sent as %s is saved as %s', (path, mediaType, name) => {
  const hops = [{ url: `http://h${path}`, disposition: undefined }];
  expect(chooseName({ hops, mediaType, locale: 'en' })).toBe(name);
});

test.each([
  [['/setup-8.0.msi', '/blob/0c88b8965f2c40e3'], 'setup-8.0.msi'],
  [['/setup.msi', '/get.php?id=7'], 'setup.msi'],
  [['/setup.msi', '/3f2504e0-4f89-11d3-9a0c-0305e82c3301.bin'], 'setup.msi'],
  [['/latest', '/app-2.deb', '/object'], 'app-2.deb'],
  [['/latest.deb', '/app-2.deb'], 'app-2.deb'],
  [['/kubectl', '/blob/0c88b8965f2c40e3'], 'kubectl'],
  [['/latest', '/v2/kubectl'], 'kubectl'],
  [['/files/tool.zip/download'], 'tool.zip'],
  [['/0c88b8965f2c40e3.bin'], '0c88b8965f2c40e3.bin'],
  [['/cafe%CC%81.txt'], 'caf\u00e9.txt'],
])('the way along %j names the file %s', (paths, name) => {
  const hops = paths.map((path) => ({ url: `http://h${path}`, disposition: undefined }));
  expect(chooseName({ hops, mediaType: null, locale: 'en' })).toBe(name);
});

const pieces = [
  ...'";, \\%=*./\xe9\x81',
  'filename=',
  'filename*=',
  'filename*0*=',
  "utf-8''",
  '=?utf-8?b?',
  '=?x?q?',
  '?=',
  '%2F',
  '%00',
  '%E2%80%AE',
  'con',
  ';a="x',
  '\\"',
  'a',
];

test('any header gives a legal name that is not hidden', () => {
  fc.assert(
    fc.property(textFrom(pieces), fc.constantFrom('en', 'ja', 'zh', ''), (header, locale) => {
      const name = nameFor(`filename${header}`, locale);
      expectLegal(name);
      expect(name).not.toMatch(/^\./);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test('the longest header of any one piece does not hang', () => {
  for (const piece of pieces)
    expectLegal(nameFor('filename=x'.padEnd(limits.responseHeadBytes, piece) + 'x'));
});
