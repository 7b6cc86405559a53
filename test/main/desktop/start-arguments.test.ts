import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { readArguments } from '../../../src-main/desktop/start-arguments.ts';

const folder = path.resolve('/home/me');

it("leaves out flags, and a checkout's own folder", () => {
  const argv = ['electron', '--no-sandbox', '.', '--at-login', 'HTTPS://example.org/a'];
  expect(readArguments(argv, folder, true)).toEqual({ links: ['HTTPS://example.org/a'], files: [] });
});

it('finds files from the folder of the start, and in file: links', () => {
  const spaced = path.join(folder, 'my list.meta4');
  const { files } = readArguments(['winch', 'list.txt', pathToFileURL(spaced).href], folder, false);
  expect(files).toEqual([path.join(folder, 'list.txt'), spaced]);
});

it('takes other schemes for links, so that they are refused as such, but not a drive', () => {
  const input = readArguments(
    ['winch', 'ftp://example.org/a', 'magnet:?xt=1', 'C://list.txt'],
    folder,
    false,
  );
  expect(input.links).toEqual(['ftp://example.org/a', 'magnet:?xt=1']);
  expect(input.files).toHaveLength(1);
});
