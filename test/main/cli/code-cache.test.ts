import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { ChunkLoader } from '../../../src-main/cli/runtime/chunk-loader.ts';
import { CodeCache } from '../../../src-main/cli/runtime/code-cache.ts';
import { scratchFolder } from '../../support/folders.ts';
import { isWindows, serveSmallFile, User } from './winch.ts';

describe('the cache', () => {
  const [source, code] = [Buffer.from('source'), Buffer.from('compiled')];

  function filled() {
    const folder = scratchFolder();
    const cache = new CodeCache(folder);
    cache.write('a', source, code);
    expect(cache.read('a', source)).toEqual(code);
    return { cache, folder, file: path.join(folder, 'winch-a') };
  }

  test('has nothing for another source of the same length', () => {
    expect(filled().cache.read('a', Buffer.from('sourcE'))).toBeUndefined();
  });

  test.each([0, 2, 11])('has nothing once its file is cut to %d bytes', (length) => {
    const { cache, file } = filled();
    fs.truncateSync(file, length);
    expect(cache.read('a', source)).toBeUndefined();
  });

  test.runIf(process.geteuid?.() === 0)("does not read another user's file", () => {
    const { cache, file } = filled();
    fs.chownSync(file, 1234, 1234);
    expect(cache.read('a', source)).toBeUndefined();
  });

  test.skipIf(isWindows)('neither reads nor writes through a link', () => {
    const { cache, folder, file } = filled();
    const before = fs.readFileSync(file);
    fs.symlinkSync(file, path.join(folder, 'winch-b'));
    expect(cache.read('b', source)).toBeUndefined();
    cache.write('b', source, Buffer.from('other'));
    expect(fs.readFileSync(file)).toEqual(before);
  });

  test('does without a folder that cannot be written', () => {
    const cache = new CodeCache(filled().file);
    cache.write('a', source, code);
    expect(cache.read('a', source)).toBeUndefined();
  });
});

test('files that need each other are each run once, and others come from Node', () => {
  const folder = scratchFolder();
  fs.writeFileSync(path.join(folder, 'a.cjs'), "exports.b = require('./b.cjs'); // No line end");
  fs.writeFileSync(
    path.join(folder, 'b.cjs'),
    "module.exports = [require('./a.cjs'), require('x'), __dirname];",
  );
  const a = new ChunkLoader(folder, (id) => `other ${id}`, undefined).require('./a.cjs');
  expect(a.b[0]).toBe(a);
  expect(a.b.slice(1)).toEqual(['other x', folder]);
});

describe('the command', () => {
  function userWithCache() {
    const user = new User();
    user.env.NODE_COMPILE_CACHE = user.at('code');
    delete user.env.NODE_DISABLE_COMPILE_CACHE;
    const files = () =>
      fs
        .readdirSync(user.at('code'), { recursive: true })
        .filter((name) => name.includes('winch-'))
        .map((name) => user.at('code', name));
    const stamps = () =>
      Object.fromEntries(files().map((file) => [path.basename(file), fs.statSync(file).mtimeMs]));
    return { user, files, stamps };
  }

  test('keeps its code once, and again when it has needed more', async () => {
    const [{ user, stamps }, { server }] = [userWithCache(), await serveSmallFile()];
    await user.run('--help');
    const first = stamps();
    expect(Object.keys(first)).toContain('winch-program.cjs');
    await user.run('--help');
    expect(stamps()).toEqual(first);

    await user.run('get', server.url());
    expect(stamps()['winch-program.cjs']).toBeGreaterThan(first['winch-program.cjs']);
  });

  test('works when the kept code is damaged', async () => {
    const { user, files } = userWithCache();
    const help = await user.run('--help');
    expect(files()).not.toEqual([]);
    for (const file of files()) fs.writeFileSync(file, fs.readFileSync(file).fill(7, 100));
    expect(await user.run('--help')).toEqual(help);
  });
});
