import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { idleLink, setUp, small } from '../harness.ts';

async function finished() {
  const setup = await setUp();
  const server = await serve((visit) => visit.send(small));
  await setup.engine.call('runQueue', {});
  const id = await setup.engine.add(server.url('/a.bin'));
  return { ...setup, id, file: (await setup.engine.reaches(id, 'finished')).path };
}

test('a finished file is renamed and moved, and its entry follows', async () => {
  const { engine, folder, id, file } = await finished();
  await engine.call('moveFile', { id, name: 'A.bin' });
  expect(readdirSync(folder)).toEqual(['A.bin']);
  await engine.call('moveFile', { id, name: 'Photo.jpg', folder: 'pictures' });
  const moved = path.join(folder, 'pictures', 'Photo.jpg');
  expect(await engine.one(id)).toMatchObject({ path: moved, kind: 'image', status: { missing: false } });
  expect([await small.isAt(moved), readdirSync(folder)]).toEqual([true, ['pictures']]);
  expect(await engine.names({ search: 'photo', kind: 'image' })).toEqual(['Photo.jpg']);
  expect((await engine.call('details', { id })).log).toContainEqual(expect.objectContaining({ from: file }));
});

const hasSecondVolume = existsSync('/dev/shm') && statSync('/dev/shm').dev !== statSync(os.tmpdir()).dev;

test.runIf(hasSecondVolume)('it moves to another volume', async () => {
  const { engine, folder, id } = await finished();
  const other = mkdtempSync(path.resolve('/dev/shm/winch-'));
  onTestFinished(() => rmSync(other, { recursive: true }));
  await engine.call('moveFile', { id, folder: other });
  expect([readdirSync(folder), readdirSync(other)]).toEqual([[], ['a.bin']]);
  expect(await small.isAt((await engine.one(id)).path)).toBe(true);
});

test('a move that cannot be made says why, and changes nothing', async () => {
  const { engine, connect, folder, id, file } = await finished();
  writeFileSync(path.join(folder, 'taken'), 'mine');
  const move = (argument, session = engine) => expect(session.call('moveFile', { id, ...argument })).rejects;
  await move({ name: 'taken' }).toThrow('already exists');
  await move({ name: '../out' }).toMatchObject({ code: 'invalid', field: 'name' });
  await move({ id: await engine.add(idleLink('b'), { start: 'paused' }), name: 'c' }).toThrow('is paused');
  await move({ folder: scratchFolder() }, await connect({ transport: 'remote' })).toMatchObject({
    code: 'not-allowed',
  });
  expect([readFileSync(path.join(folder, 'taken'), 'utf8'), await small.isAt(file)]).toEqual(['mine', true]);
  rmSync(file);
  await move({ name: 'c' }).toThrow('moved or deleted');
});

test('a file is verified later, and is no longer called verified once it has changed', async () => {
  const { engine, id, file } = await finished();
  const verify = (hex: string) => engine.call('verifyFile', { id, checksum: { algorithm: 'sha256', hex } });
  expect(await verify(small.hash())).toEqual({ matches: true, actual: small.hash() });
  expect(await verify('0'.repeat(64))).toEqual({ matches: false, actual: small.hash() });
  expect((await engine.one(id)).status).toMatchObject({ verified: { hex: small.hash(), source: 'user' } });
  writeFileSync(file, 'changed');
  expect(await verify(small.hash())).toMatchObject({ matches: false });
  expect((await engine.one(id)).status).toMatchObject({ verified: null });
});
