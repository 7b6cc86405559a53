import { mkdirSync, readdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { discardPart, movePart } from '../../../../src-main/engine/files/part-path.ts';
import { Store } from '../../../../src-main/engine/store/store.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { expectNoRequestWithin } from '../transfer/requests.ts';
import { gatedServer, large, setUp, type Driver } from '../harness.ts';

async function pausedHalfway() {
  const setup = await setUp();
  const { server, url, open } = await gatedServer();
  const [id] = await setup.engine.get(url());
  await setup.engine.receives(id!);
  await setup.engine.call('pause', { ids: [id!] });
  const { written } = await setup.engine.call('details', { id: id! });
  open();
  server.visits.length = 0;

  async function expectToResume(engine: Driver) {
    await engine.call('runQueue', {});
    await engine.call('resume', { ids: [id!] });
    expect(await large.isAt((await engine.reaches(id!, 'finished')).path)).toBe(true);
    expectNoRequestWithin(server, written);
  }
  const moveTo = (engine: Driver, folder: string) =>
    engine.call('retry', { ids: [id!], folder, paused: true });
  return { ...setup, id: id!, url, server, written, moveTo, expectToResume };
}

/** Leaves the disk as a kill would, after the part file reached the new folder and before that was recorded. */
async function movedHalfway() {
  const setup = await pausedHalfway();
  const other = scratchFolder();
  const recording = vi.spyOn(Store.prototype, 'setCheckpoint').mockImplementationOnce(() => {
    throw new Error('killed');
  });
  await expect(setup.moveTo(setup.engine, other)).rejects.toThrow();
  recording.mockRestore();
  expect(readdirSync(other)).toHaveLength(1);
  await setup.engine.close();
  return { ...setup, other, engine: await setup.connect() };
}

test('a move to another folder that is interrupted loses no progress', async () => {
  const { engine, expectToResume } = await movedHalfway();
  await expectToResume(engine);
});

test('an interrupted move can be repeated, and leaves nothing behind', async () => {
  const { engine, folder, other, moveTo, expectToResume } = await movedHalfway();
  await moveTo(engine, other);
  await expectToResume(engine);
  expect([readdirSync(folder), readdirSync(other)]).toEqual([[], ['file.bin']]);
});

test('a move to another path of the same folder loses no progress', async () => {
  const { engine, folder, moveTo, expectToResume } = await pausedHalfway();
  const alias = path.join(scratchFolder(), 'alias');
  symlinkSync(folder, alias, 'junction');
  await moveTo(engine, alias);
  await expectToResume(engine);
});

test('a folder that the user has moved can be pointed to', async () => {
  const { engine, folder, moveTo, expectToResume } = await pausedHalfway();
  const moved = path.join(scratchFolder(), 'moved');
  renameSync(folder, moved);
  await moveTo(engine, moved);
  await expectToResume(engine);
  expect(readdirSync(moved)).toEqual(['file.bin']);
});

test('the same get in a moved folder takes over the part file, and cancels the old download', async () => {
  const { engine, folder, id, url, server, written } = await pausedHalfway();
  const moved = path.join(scratchFolder(), 'moved');
  renameSync(folder, moved);
  const [again] = await engine.get({ url: url(), folder: moved });
  expect(await large.isAt((await engine.reaches(again!, 'finished')).path)).toBe(true);
  expectNoRequestWithin(server, written, { afterFirst: true });
  expect(readdirSync(moved)).toEqual(['file.bin']);
  expect(await engine.one(id)).toMatchObject({ received: 0, status: { state: 'cancelled' } });
});

test('a part file is left to a download that is waiting to go on with it', async () => {
  const { engine, id, url, expectToResume, server } = await pausedHalfway();
  await engine.call('retry', { ids: [id] });
  const [second] = await engine.get(url('/file.bin?again'));
  await engine.reaches(second!, 'finished');
  await engine.call('pause', { ids: [id] });
  server.visits.length = 0;
  await expectToResume(engine);
});

test('a part that is a folder can be moved and discarded', async () => {
  const [from, to] = [scratchFolder(), scratchFolder()].map((folder) => path.join(folder, 'film.1.part'));
  mkdirSync(path.join(from, 'audio'), { recursive: true });
  writeFileSync(path.join(from, 'audio', '1.m4s'), 'segment');
  await movePart(from, to, async (isThere) => expect(isThere).toBe(true));
  expect(readFileSync(path.join(to, 'audio', '1.m4s'), 'utf8')).toBe('segment');
  await discardPart(to);
  expect([from, to].flatMap((part) => readdirSync(path.dirname(part)))).toEqual([]);
});
