import { readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { Store } from '../../../../src-main/engine/store/store.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { gatedServer, large, setUp, type Driver } from '../harness.ts';

async function pausedHalfway() {
  const setup = await setUp();
  const { server, url, open } = await gatedServer();
  const [id] = await setup.engine.get(url());
  await setup.engine.receives(id!);
  await setup.engine.call('pause', { ids: [id!] });
  const { received } = await setup.engine.one(id!);
  open();
  server.visits.length = 0;

  async function expectToResume(engine: Driver) {
    await engine.call('runQueue', {});
    await engine.call('resume', { ids: [id!] });
    expect(await large.isAt((await engine.reaches(id!, 'finished')).path)).toBe(true);
    expect(server.sent).toBeLessThan(large.size - received / 2);
  }
  const moveTo = (engine: Driver, folder: string) =>
    engine.call('retry', { ids: [id!], folder, paused: true });
  return { ...setup, moveTo, expectToResume };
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
