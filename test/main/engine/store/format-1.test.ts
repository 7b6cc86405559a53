import { copyFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../support/folders.ts';
import { idleLink, setUp, small } from '../harness.ts';

test('a database of format 1 opens with all that it held', async () => {
  const data = scratchFolder();
  copyFileSync(path.join(import.meta.dirname, 'fixtures', 'format-1.db'), path.join(data, 'winch.db'));
  const { engine } = await setUp({}, data);
  expect(await engine.call('takeNotices', {})).toEqual([]);
  expect(await engine.call('getSettings', {})).toMatchObject({
    downloadsAtOnce: 3,
    theme: 'dark',
    limit: 5_242_880,
  });
  const verified = { algorithm: 'sha256', hex: small.hash(), source: 'user' };
  expect((await engine.call('query', { descending: false })).downloads).toMatchObject([
    {
      id: 'fg6mtt',
      name: 'Résumé.pdf',
      folder: '/downloads',
      size: 3000,
      status: { state: 'finished', verified },
    },
    {
      id: 'fg6mtv',
      name: 'gone.zip',
      status: { state: 'failed', failure: { code: 'not-found', detail: 'HTTP 404' } },
    },
    { id: 'fg6mtw', name: 'system.iso', received: 3_445_517, resumable: true, status: { state: 'paused' } },
    { id: 'fg6mtx', name: 'later.mp4', status: { wait: { reason: 'start-time', until: 4_102_444_800_000 } } },
  ]);
  const { written, log } = await engine.call('details', { id: 'fg6mtw' });
  expect(written).toEqual([
    { start: 0, end: 1_467_000 },
    { start: 8_352_169, end: 9_513_169 },
    { start: 37_730_516, end: 38_548_033 },
  ]);
  expect(log.map(({ what }) => what)).toEqual(['added', 'started', 'answered', 'paused']);
  expect(await engine.names({ search: 'resume' })).toEqual(['Résumé.pdf']);
  expect(await engine.add(idleLink('next'))).toBe('fg6mty');
});
