import { expect, it } from 'vitest';
import { KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { createTestDownload } from './harness.ts';

it('finishes when a distant server answers a resume with the whole file and no length', async () => {
  const file = new SampleFile(MiB);
  const download = createTestDownload();
  const server = await serve(
    (visit) => (visit.number === 1 ? visit.send(file, { cutAfter: 50 * KiB }) : visit.reply(404)),
    { roundTripMs: 30 },
  );
  const interrupted = download.start(server.url(), { settings: { connections: 1, retries: 0 } });
  await expect(interrupted.task).rejects.toThrow();
  await interrupted.stopped();

  server.answer = (visit) =>
    visit.headers.range
      ? visit.reply(403)
      : visit.send(file, { rate: 4 * MiB, headers: { 'content-length': null } });
  const saved = await download.start(server.url()).task;

  expect(await file.isAt(saved.path)).toBe(true);
});
