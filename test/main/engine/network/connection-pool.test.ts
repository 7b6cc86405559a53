import { expect, it } from 'vitest';
import { Gate, KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { until } from '../../../support/until.ts';
import { createTestDownload } from '../transfer/harness.ts';

const small = new SampleFile(5 * KiB);

function downloadAll(server, count, { folder, downloader } = createTestDownload()) {
  const start = (_, index) => createTestDownload(folder, downloader).start(server.url(`/${index}.bin`)).task;
  return Promise.all(Array.from({ length: count }, start));
}

it('fetches many small files over 16 reused connections', async () => {
  const gate = new Gate(0);
  const server = await serve((visit) => visit.send(small, { gate }));
  const saving = downloadAll(server, 60);
  await until(() => server.open === 16);
  gate.open();
  expect(await saving).toHaveLength(60);
  expect(server.mostOpen).toBe(16);
  expect(server.connections).toBeLessThan(30);
});

it('uses fewer connections for all downloads when the server says that it is busy', async () => {
  const server = await serve((visit, { open }) =>
    open > 3 ? visit.reply(503) : visit.send(small, { rate: 500 * KiB }),
  );
  expect(await downloadAll(server, 60)).toHaveLength(60);
  expect(server.visits.length).toBeLessThan(120);
});

it('makes a download that holds every connection give way to a new one', async () => {
  const large = new SampleFile(4096 * MiB);
  const server = await serve(
    (visit) => (visit.path === '/file.bin' ? visit.send(large, { rate: 200 * KiB }) : visit.send(small)),
    {
      roundTripMs: 10,
    },
  );
  const first = createTestDownload();
  const { task } = first.start(server.url());
  await until(() => task.progress?.connections === 16);
  await downloadAll(server, 1, first);
  expect(task.state).toBe('running');
});

it('keeps to the number of connections that the user chose', async () => {
  const file = new SampleFile(2 * MiB);
  const gate = new Gate(100 * KiB);
  const server = await serve((visit) => visit.send(file, { gate }), { roundTripMs: 10 });
  const { task } = createTestDownload().start(server.url(), { settings: { connections: 3 } });
  const counts = new Set();
  task.onProgress(({ connections }) => counts.add(connections));
  await until(() => counts.has(3));
  gate.open();
  await task;
  expect(Math.max(...counts)).toBe(3);
});

it("keeps all downloads from a host within the host's saved limit", async () => {
  const server = await serve((visit) => visit.send(small), { roundTripMs: 5 });
  const { folder, downloader } = createTestDownload();
  const access = { hostSettings: () => ({ connections: 2, userAgent: null, login: null, trust: null }) };
  const start = (_, index) =>
    createTestDownload(folder, downloader).start(server.url(`/${index}.bin`), { access }).task;
  await Promise.all(Array.from({ length: 12 }, start));
  expect(server.connections).toBe(2);
});
