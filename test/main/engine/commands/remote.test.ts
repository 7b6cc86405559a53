import { readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../support/folders.ts';
import { environment, idleLink, setUp } from '../harness.ts';

const refused = { code: 'not-allowed' };
const url = idleLink('a.mp4');

async function withRemote(settings = {}) {
  const allowed = scratchFolder();
  const outside = scratchFolder();
  const setup = await setUp(settings);
  return {
    ...setup,
    allowed,
    outside,
    remote: await setup.connect({ transport: 'remote', allowedFolders: [allowed] }),
  };
}

test('a remote caller saves only inside the default and the allowed folders', async () => {
  const { remote, folder, allowed, outside } = await withRemote();
  symlinkSync(outside, path.join(folder, 'link'), 'junction');
  for (const destination of [outside, '..', `${allowed}-sibling`, `${allowed}/../x`, 'link', 'link/new'])
    await expect(remote.add({ url, folder: destination })).rejects.toMatchObject(refused);
  expect(readdirSync(outside)).toEqual([]);
  const ids = await remote.addAll([
    { url, folder: `${allowed}/new` },
    { url, folder: '..dots', name: '../../x' },
  ]);
  const downloads = await remote.call('lookUp', { ids });
  expect(downloads.map((download) => path.dirname(download.path))).toEqual([
    path.join(allowed, 'new'),
    path.join(folder, '..dots'),
  ]);
});

test('a remote caller cannot escape its folders through another’s download', async () => {
  const { engine, remote, outside } = await withRemote();
  const theirs = [await engine.add({ url, folder: outside }, { start: 'paused' })];
  const own = [await remote.add(url, { start: 'paused' })];
  await expect(remote.call('retry', { ids: theirs, url: idleLink('b') })).rejects.toMatchObject(refused);
  await expect(remote.call('downloadAgain', { ids: theirs })).rejects.toMatchObject(refused);
  await expect(remote.call('retry', { ids: own, folder: outside })).rejects.toMatchObject(refused);
  await expect(remote.call('carryOn', { ids: own, environment })).rejects.toMatchObject(refused);
  await expect(remote.get(url)).rejects.toMatchObject(refused);
});

test('a remote caller cannot escape its folders through the settings', async () => {
  const { remote, outside } = await withRemote();
  const changes = [
    { folder: outside },
    { videoFolder: '..' },
    { sortByKind: true },
    { proxy: idleLink('') },
    { aria2: true },
  ];
  for (const change of changes)
    await expect(remote.call('setSettings', change)).rejects.toMatchObject(refused);
  const settings = { ...(await remote.call('getSettings', {})), limit: 1000 };
  expect(await remote.call('setSettings', settings)).toEqual(settings);
});

test('a remote caller’s files are not sorted into a folder that is closed to it', async () => {
  const { remote, folder } = await withRemote({ sortByKind: true, videoFolder: scratchFolder() });
  expect((await remote.one(await remote.add(url))).folder).toBe(folder);
});
