import { expect, test } from 'vitest';
import {
  isCompressedName,
  isRunnable,
  kindOf,
  impliesNonHtml,
} from '../../../../src-main/engine/files/kind.ts';

test('the last extension tells the kind, in any case', () => {
  const names = ['a.MKV', 'a.flac', 'a.pdf', 'a.tar.gz', 'a.pdf.exe', 'a.png', 'zip'];
  expect(names.map(kindOf)).toEqual(['video', 'audio', 'document', 'archive', 'program', 'image', 'other']);
});

test('programs, scripts, shortcuts and files without an extension are runnable', () => {
  const runnable = [
    'a.EXE',
    'a.AppImage',
    'a.command',
    'a.vbs',
    'a.lnk',
    'a.desktop',
    'a.py',
    'install',
    'tool-1.2',
  ];
  expect([...runnable, 'a.exe.txt', 'a.mp4', 'a.zip'].filter(isRunnable)).toEqual(runnable);
});

test('only a name with a file type rules out a web page', () => {
  const files = ['a.zip', 'a.BIN', 'a.csv', 'a.7z', 'a.safetensors', 'a.7z.001', 'a.mp3'];
  const others = [
    'get',
    'a.html',
    'a.php',
    'a.aspx',
    'v1.2',
    'v1.2.100',
    '2301.07041v2',
    'example.com',
    'Dr. Who',
  ];
  expect([...files, ...others].filter(impliesNonHtml)).toEqual(files);
});

test('a compressed file’s name matches only its own encoding', () => {
  expect(isCompressedName('a.tar.gz', 'gzip')).toBe(true);
  expect(isCompressedName('a.TGZ', 'X-Gzip')).toBe(true);
  expect(isCompressedName('a.zst', 'zstd')).toBe(true);
  expect(isCompressedName('a.tar.gz', 'br')).toBe(false);
  expect(isCompressedName('a.zip', 'gzip')).toBe(false);
});
