import { readdirSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { serve } from '../../../servers/index.ts';
import { filesHolding, gatedServer, idleLink, large, setUp, small } from '../harness.ts';

async function halfDone(request = {}) {
  const setup = await setUp();
  const gated = await gatedServer();
  await setup.engine.call('runQueue', {});
  const id = await setup.engine.add({ url: gated.url(), ...request });
  await setup.engine.receives(id);
  return { ...setup, ...gated, id, ids: [id] };
}

const okOrMissing = () => serve((visit) => (visit.path === '/gone' ? visit.reply(404) : visit.send(small)));

test('an undone cancel goes on from where it was', async () => {
  const { engine, server, open, id, ids } = await halfDone();
  await engine.call('cancel', { ids, undoable: true });
  expect(await engine.states(ids)).toEqual(['cancelled']);
  const earlier = server.visits.length;
  open();
  await engine.call('restore', { ids });
  expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
  const { log } = await engine.call('details', { id });
  expect(log.map(({ what }) => what)).not.toContain('restarted');
  expect(server.visits.slice(earlier).reduce((sum, { sent }) => sum + sent, 0)).toBeGreaterThan(0);
});

test('an undone cancel brings back a pause, and a failure with its cause', async () => {
  const { engine } = await setUp();
  await engine.call('runQueue', {});
  const failed = await engine.add((await okOrMissing()).url('/gone'));
  await engine.reaches(failed, 'failed');
  const ids = [failed, await engine.add(idleLink('a'), { start: 'paused' })];
  await engine.call('cancel', { ids, undoable: true });
  await engine.call('restore', { ids });
  expect(await engine.call('lookUp', { ids })).toMatchObject([
    { status: { state: 'failed', failure: { code: 'not-found' } } },
    { status: { state: 'paused' } },
  ]);
});

test.each(['discardProgress', 'stopping'])(
  '%s ends the undo, and deletes the part and the secrets',
  async (how) => {
    const { engine, connect, folder, data, id, ids } = await halfDone({ headers: [['X-Key', 'hush-hush']] });
    await engine.call('cancel', { ids, undoable: true });
    expect(readdirSync(folder)).toHaveLength(1);
    await (how === 'stopping' ? engine.close() : engine.call('discardProgress', { ids }));
    expect([readdirSync(folder), filesHolding(data, 'hush-hush')]).toEqual([[], []]);
    const next = await connect();
    await next.call('restore', { ids });
    expect(await next.one(id)).toMatchObject({ received: 0, status: { state: 'cancelled' } });
  },
);

test('the history is cleared whole, by date or by missing files, and each can be undone', async () => {
  const { engine, folder } = await setUp();
  const server = await okOrMissing();
  await engine.call('runQueue', {});
  const old = await engine.reaches(await engine.add(server.url('/old')), 'finished');
  const lost = await engine.reaches(await engine.add(server.url('/lost')), 'finished');
  await engine.reaches(await engine.add(server.url('/gone')), 'failed');
  const [cancelled] = await engine.addAll([idleLink('cancelled'), idleLink('paused')], { start: 'paused' });
  await engine.call('cancel', { ids: [cancelled] });
  rmSync(lost.path);

  for (const [options, expected] of [
    [{ before: old.endedAt + 1 }, [old.id]],
    [{ onlyMissing: true }, [lost.id]],
    [{}, [old.id, lost.id, cancelled]],
  ]) {
    const ids = await engine.call('clearHistory', options);
    expect(ids).toEqual(expected);
    expect(await engine.names()).toHaveLength(5 - ids.length);
    await engine.call('restore', { ids });
  }
  expect(await engine.names()).toEqual(['old', 'lost', 'gone', 'cancelled', 'paused']);
  expect(readdirSync(folder)).toEqual(['old']);
});

test('a restart downloads the file again in the same row, and keeps the earlier file', async () => {
  const { engine, folder } = await setUp({ skipExisting: true });
  await engine.call('runQueue', {});
  const id = await engine.add({ url: (await okOrMissing()).url(), name: 'a.bin', exactName: true });
  await engine.reaches(id, 'finished');
  await engine.call('restart', { ids: [id] });
  expect(await small.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
  expect(await engine.names()).toEqual(['a (1).bin']);
  expect(readdirSync(folder).sort()).toEqual(['a (1).bin', 'a.bin']);
});

test('a form whose body has been erased is not downloaded again as a GET', async () => {
  const { engine } = await setUp();
  const ids = [await engine.add({ url: idleLink('export'), body: 'year=2026' })];
  await engine.call('cancel', { ids });
  for (const command of ['restart', 'downloadAgain'])
    await expect(engine.call(command, { ids })).rejects.toThrow('came from a form');
});

test('pausing only what can resume leaves the rest running', async () => {
  const { engine, id } = await halfDone();
  const unresumable = await engine.add((await gatedServer({ ranges: false })).url('/once'));
  await engine.receives(unresumable);
  await engine.call('pauseAll', { onlyResumable: true });
  expect(await engine.states([id, unresumable])).toEqual(['paused', 'active']);
});
