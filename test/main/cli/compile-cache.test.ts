import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { isWindows, User } from './winch.ts';

/** A user with an empty temporary folder, and with none of the variables that move or turn off the cache. */
function userWithDefaultCache() {
  const user = new User();
  const temporary = user.at('temporary');
  mkdirSync(temporary);
  Object.assign(user.env, { TMPDIR: temporary, TEMP: temporary, LOCALAPPDATA: user.at('local') });
  delete user.env.NODE_COMPILE_CACHE;
  delete user.env.NODE_DISABLE_COMPILE_CACHE;
  const cacheFolders = { darwin: 'Library/Caches/winch', win32: 'local/winch/Cache' };
  const cache = user.at(cacheFolders[process.platform] ?? 'cache/winch', 'compile-cache');
  return { user, cache, temporary };
}

const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));

test("compiled code goes in the user's cache folder, and never in the temporary folder", async () => {
  const { user, cache, temporary } = userWithDefaultCache();
  expect(await user.run('--help')).toMatchObject({ code: 0 });
  expect(filesUnder(cache)).not.toEqual([]);
  expect(readdirSync(temporary)).toEqual([]);
});

test('a damaged cache changes nothing', async () => {
  const { user, cache } = userWithDefaultCache();
  const help = await user.run('--help');
  expect(filesUnder(cache)).not.toEqual([]);
  for (const file of filesUnder(cache)) writeFileSync(file, readFileSync(file).fill(7, 100));
  expect(await user.run('--help')).toEqual(help);
});

test('a cache folder that cannot be made is not replaced by the temporary folder', async () => {
  const { user, cache, temporary } = userWithDefaultCache();
  mkdirSync(path.dirname(cache), { recursive: true });
  writeFileSync(cache, 'a file in the way');
  expect(await user.run('--help')).toMatchObject({ code: 0, stderr: '' });
  expect(readdirSync(temporary)).toEqual([]);
});

test.skipIf(isWindows)('without a home folder, no cache is made in the current folder', async () => {
  const { user, temporary } = userWithDefaultCache();
  Object.assign(user.env, { HOME: '', XDG_CACHE_HOME: '' });
  expect(await user.run('--help')).toMatchObject({ code: 0, stderr: '' });
  expect(user.files()).toEqual([]);
  expect(readdirSync(temporary)).toEqual([]);
});

test('NODE_DISABLE_COMPILE_CACHE turns the cache off', async () => {
  const { user, cache } = userWithDefaultCache();
  user.env.NODE_DISABLE_COMPILE_CACHE = '1';
  expect(await user.run('--help')).toMatchObject({ code: 0 });
  expect(existsSync(cache)).toBe(false);
});
