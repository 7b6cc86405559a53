import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  foldName,
  legalName,
  nameFromUrl,
  numberedName,
  legalSuggestedName,
  withSuffix,
} from '../../../../src-main/engine/files/names.ts';
import { awkwardNames, expectLegal } from '../../../support/legal-names.ts';

describe('a legal name', () => {
  test.each([
    ['report 2024.pdf', 'report 2024.pdf'],
    ['../../etc/passwd', '.._.._etc_passwd'],
    ['C:\\a|b?.txt', 'C__a_b_.txt'],
    ['CON', '_CON'],
    ['nul.tar.gz', '_nul.tar.gz'],
    ['com¹ .txt', '_com¹ .txt'],
    ['console.txt', 'console.txt'],
    [' setup.exe. . ', 'setup.exe'],
    ['photo\u202egpj.exe', 'photogpj.exe'],
    ['a\x1b[2J\n.txt', 'a_[2J_.txt'],
    ['half\ud83d.txt', 'half_.txt'],
    ['می\u200cخواهم.txt', 'می\u200cخواهم.txt'],
    ['.env', '.env'],
    ['..', 'download'],
    ['', 'download'],
    [`${'長'.repeat(120)}.tar.gz`, `${'長'.repeat(82)}.tar.gz`],
    [`${'😀'.repeat(70)}.png`, `${'😀'.repeat(62)}.png`],
    [`con${' '.repeat(300)}x.txt`, '_con.txt'],
  ])('for %j', (text, name) => expect(legalName(text)).toBe(name));

  test('is made from any text, is stable, and survives numbers and suffixes', () => {
    fc.assert(
      fc.property(awkwardNames, fc.integer({ min: 1, max: 99_999 }), (text, n) => {
        const name = legalName(text);
        expect(legalName(name)).toBe(name);
        [name, numberedName(name, n), withSuffix(name, '.part')].forEach(expectLegal);
        expect(numberedName(name, n)).not.toBe(numberedName(name, n + 1));
        expect(legalSuggestedName(text) ?? '').not.toMatch(/^\./);
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

test.each([
  ['http://h/shop/100%2525%20wool+silk.txt?ref=a#top', '100%25 wool+silk.txt'],
  ['http://h/50%discount.pdf', '50%discount.pdf'],
  ['http://h/caf%E9.txt', 'café.txt'],
  ['http://h/..%2F..%2Fup.txt', '_.._up.txt'],
  ['http://h/.bashrc', 'bashrc'],
  ['http://h/a.zip;jsessionid=1F', 'a.zip'],
  ['http://h/releases/latest/', 'latest'],
  ['http://example.com/', 'example-com'],
  ['nonsense', 'download'],
])('the link %s suggests the name %s', (url, name) => expect(nameFromUrl(url)).toBe(name));

test.each([
  ['file.bin', 'file (2).bin'],
  ['a.tar.gz', 'a (2).tar.gz'],
  ['README', 'README (2)'],
  ['.env', '.env (2)'],
  [`${'a'.repeat(251)}.bin`, `${'a'.repeat(247)} (2).bin`],
])('a number goes before the extension of %s', (name, numbered) =>
  expect(numberedName(name, 2)).toBe(numbered),
);

test('a suffix shortens the stem only when there is no room', () => {
  expect(withSuffix('a.zip', '.part')).toBe('a.zip.part');
  expect(withSuffix(`${'a'.repeat(251)}.zip`, '.part')).toBe(`${'a'.repeat(246)}.zip.part`);
});

test('names fold together if they differ only in case or normalisation', () => {
  expect(foldName('CAFE\u0301.TXT')).toBe(foldName('café.txt'));
  expect(foldName('STRAẞE')).toBe(foldName('strasse'));
  expect(foldName('ΟΔΟΣ')).toBe(foldName('οδοσ'));
  expect(foldName('cafe')).not.toBe(foldName('café'));
});
