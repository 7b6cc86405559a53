import { existsSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { MiB, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { idleLink, large, setUp, small } from '../harness.ts';

test('retry continues from a file that the user names', async () => {
  const { engine, folder } = await setUp();
  const server = await serve((visit) => visit.send(large));
  const id = await engine.add(server.url(), { start: 'paused' });
  const continueFrom = path.join(folder, 'file.bin.crdownload');
  await expect(engine.call('retry', { ids: [id], continueFrom })).rejects.toThrow('no unfinished file');

  writeFileSync(continueFrom, large.bytes(0, MiB));
  await engine.call('retry', { ids: [id], continueFrom });
  await engine.call('runQueue', {});
  expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
  expect(readdirSync(folder)).toEqual(['file.bin']);
});

test('a remote caller cannot name a file to continue from', async () => {
  const { engine, connect, folder } = await setUp();
  const id = await engine.add(idleLink('a.bin'), { start: 'paused' });
  const continueFrom = path.join(folder, 'mine');
  writeFileSync(continueFrom, 'mine');
  const remote = await connect({ transport: 'remote', allowedFolders: [] });
  await expect(remote.call('retry', { ids: [id], continueFrom })).rejects.toMatchObject({
    code: 'not-allowed',
  });
});

test('retry replaces the mirrors, and a link that stays keeps its login', async () => {
  const { engine } = await setUp();
  const expected = `Basic ${btoa('me:secret')}`;
  const gone = await serve((visit) => visit.reply(404));
  const mirror = await serve((visit) =>
    visit.headers.authorization === expected
      ? visit.send(small)
      : visit.reply(401, { 'www-authenticate': 'Basic' }),
  );
  const request = { url: gone.url(), mirrors: [idleLink('a'), mirror.url().replace('//', '//me:secret@')] };
  const id = await engine.add(request, { start: 'paused' });
  await engine.call('retry', { ids: [id], mirrors: [mirror.url()] });
  await engine.call('runQueue', {});
  await engine.reaches(id, 'finished');
  const { sources } = await engine.call('details', { id });
  expect(sources.map(({ url }) => url)).toEqual([gone.url(), mirror.url()]);
});

test('get reuses a download whose folder is typed in another letter case, if that is the same folder', async () => {
  const { engine } = await setUp();
  const parent = scratchFolder();
  const request = (name) => ({ url: idleLink('a.bin'), folder: path.join(parent, name) });
  const id = await engine.add(request('films'), { start: 'paused' });
  // On a volume that tells letter cases apart, a link stands in for the other spelling.
  if (!existsSync(path.join(parent, 'FILMS'))) {
    symlinkSync('films', path.join(parent, 'FILMS'));
    expect(await engine.get(request('Films'))).not.toEqual([id]);
  }
  expect(await engine.get(request('FILMS'))).toEqual([id]);
});

test('get reuses the download of a form only for the same body', async () => {
  const { engine } = await setUp();
  const url = idleLink('report');
  const id = await engine.add({ url, body: 'month=1' }, { start: 'paused' });
  expect(await engine.get({ url, body: 'month=2' }, { url })).not.toContain(id);
  expect(await engine.get({ url, body: 'month=1' })).toEqual([id]);
});
