import { expect, it } from 'vitest';
import { Gate, KiB, SampleFile, serve } from '../../../servers/index.ts';
import { until } from '../../../support/until.ts';
import { createTestDownload } from '../transfer/harness.ts';

const file = new SampleFile(400 * KiB);
const patient = { settings: { connections: 1, silenceMs: 3600_000 } };

it('drops a stalled connection that can resume, and keeps one that cannot', async () => {
  const gate = new Gate(200 * KiB);
  const resumable = await serve((visit) =>
    visit.send(file, visit.number === 1 ? { silentAfter: 200 * KiB } : {}),
  );
  const resting = await serve((visit) => visit.send(file, { ranges: false, gate }));
  const { folder, downloader } = createTestDownload();
  const tasks = [resting, resumable].map(
    (server) => createTestDownload(folder, downloader).start(server.url(), patient).task,
  );
  await until(() => tasks.every((task) => task.progress?.received > 100 * KiB));

  downloader.networkChanged();
  expect(await file.isAt((await tasks[1]).path)).toBe(true);
  expect(resumable.visits.at(-1).asked.start).toBeGreaterThan(0);
  gate.open();
  expect(await file.isAt((await tasks[0]).path)).toBe(true);
  expect(resting.visits).toHaveLength(1);
});
