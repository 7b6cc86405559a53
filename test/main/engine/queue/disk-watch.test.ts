import { mkdirSync, readdirSync, renameSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../support/folders.ts';
import { gatedServer, large, setUp } from '../harness.ts';

/** A queue with one download that has begun and one that has not, whose drive has left an empty mount point. */
async function driveAway() {
  const { engine, folder } = await setUp();
  const { url, open } = await gatedServer();
  const [begun] = await engine.get(url('/a.bin'));
  await engine.receives(begun!);
  await engine.call('pause', { ids: [begun!] });
  await engine.call('retry', { ids: [begun!] });
  const ids = [begun!, await engine.add(url('/b.bin'))];
  open();

  const drive = path.join(scratchFolder(), 'drive');
  renameSync(folder, drive);
  mkdirSync(folder);
  await engine.call('runQueue', {});
  for (const id of ids) {
    expect((await engine.reaches(id, 'failed')).status).toMatchObject({ failure: { code: 'drive-away' } });
  }
  expect(readdirSync(folder)).toEqual([]);
  return { engine, folder, drive, ids };
}

test.skipIf(process.platform === 'win32')(
  'downloads wait for their drive, and go on when it is back',
  async () => {
    const { engine, folder, drive, ids } = await driveAway();
    renameSync(drive, folder);
    for (const id of ids) expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
    const { log } = await engine.call('details', { id: ids[0]! });
    expect(log.map(({ what }) => what)).not.toContain('restarted');
  },
);

test('choosing the same path again starts them in the folder that is there now', async () => {
  const { engine, folder, ids } = await driveAway();
  await engine.call('retry', { ids, folder });
  for (const id of ids) expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
});
