import { readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { Store } from '../../../../src-main/engine/store/store.ts';
import { serve } from '../../../servers/index.ts';
import { setUp, small } from '../harness.ts';

/** Finishes a download, then winds the database back to its last commit before the rename. */
async function killedAfterRename(lane: 'queue' | 'foreground') {
  const world = await setUp();
  const server = await serve((visit) => visit.send(small));
  const checkpoints = vi.spyOn(Store.prototype, 'setCheckpoint');
  const [id] = await world.engine.get(server.url());
  const { path: file } = await world.engine.reaches(id!, 'finished');
  await world.engine.close();
  const [, checkpoint] = checkpoints.mock.calls.findLast(([, each]) => each?.finalPath)!;
  checkpoints.mockRestore();

  const store = new Store(world.data, () => undefined);
  const { partName } = store.update(store.get(id!)!, { state: 'active', lane, endedAt: null });
  store.setCheckpoint(id!, checkpoint);
  await store.close();
  return { ...world, server, id: id!, file, part: path.join(world.folder, partName) };
}

test.each(['queue', 'foreground'] as const)(
  'a kill after the rename is finished by any next start (%s)',
  async (lane) => {
    const { connect, server, id, file } = await killedAfterRename(lane);
    const engine = await connect();
    expect((await engine.reaches(id, 'finished')).path).toBe(file);
    expect(server.visits).toHaveLength(1);
  },
);

test('a kill just before the rename is finished too', async () => {
  const { connect, id, file, part, folder } = await killedAfterRename('foreground');
  renameSync(file, part);
  await (await connect()).reaches(id, 'finished');
  expect(readdirSync(folder)).toEqual(['file.bin']);
  expect(await small.isAt(file)).toBe(true);
});

test('the same get after such a kill succeeds without a second copy', async () => {
  const { connect, server, id, folder } = await killedAfterRename('foreground');
  const engine = await connect();
  expect(await engine.get(server.url())).toEqual([id]);
  await engine.reaches(id, 'finished');
  expect(readdirSync(folder)).toEqual(['file.bin']);
});

test('if its file is gone, it stays paused and nothing is fetched unasked', async () => {
  const { connect, server, id, file } = await killedAfterRename('foreground');
  rmSync(file);
  const engine = await connect();
  expect(await engine.states([id])).toEqual(['paused']);
  expect(server.visits).toHaveLength(1);
  await engine.get(server.url());
  expect(await small.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
});
