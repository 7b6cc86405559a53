import { expect, it, onTestFinished } from 'vitest';
import { connectEngine } from '../../../../src-main/engine/instance/index.ts';
import { scratchFolder } from '../../../support/folders.ts';

it('gives downloads that are added together one time', async () => {
  const folder = scratchFolder();
  const engine = await connectEngine({ transport: 'local', dataFolder: folder });
  onTestFinished(() => engine.close());
  const requests = Array.from({ length: 1000 }, (_, index) => ({ url: `http://127.0.0.1/${index}`, folder }));
  const ids = await engine.call('add', { requests, start: 'paused' });
  expect(new Set((await engine.call('lookUp', { ids })).map(({ addedAt }) => addedAt)).size).toBe(1);
});
