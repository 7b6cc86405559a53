import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { ask, serving, TOKEN } from './serving.ts';

const token = `?token=${encodeURIComponent(TOKEN)}`;

async function served(request = {}) {
  const { engine, port, reached } = await serving();
  const server = await serve((visit) => visit.reply(200, {}, '0123456789'));
  await engine.call('add', { requests: [{ url: server.url(), name: "Zoë's.txt", ...request }] });
  const download = await reached('finished');
  return { port, file: download.path, address: `/files/${download.id}` };
}

test('a finished file is sent as an attachment, whole or from an offset', async () => {
  const { port, address } = await served();
  const { status, text, headers } = await ask(port, address + token);
  expect([status, text]).toEqual([200, '0123456789']);
  expect(headers['content-disposition']).toBe("attachment; filename*=UTF-8''Zo%C3%AB%27s.txt");
  const resume = (ifRange) => ask(port, address + token, { range: 'bytes=7-', 'if-range': ifRange });
  expect(await resume(headers.etag)).toMatchObject({ status: 206, text: '789' });
  expect(await resume('"older"')).toMatchObject({ status: 200, text });
});

test('it needs the token itself, which the pages’ cookie does not replace', async () => {
  const { port, address } = await served();
  const cookie = (await ask(port, `/${token}`)).headers['set-cookie'][0].split(';')[0];
  expect((await ask(port, address, { cookie })).status).toBe(401);
  expect((await ask(port, `${address}?token=wrong`)).status).toBe(401);
  expect((await ask(port, `/files/../winch.db${token}`)).status).toBe(404);
});

test('a file outside the allowed folders is refused', async () => {
  const { port, address } = await served({ folder: scratchFolder() });
  expect((await ask(port, address + token)).status).toBe(403);
});

test('a file that is gone, or has become a link to elsewhere, is refused', async () => {
  const { port, address, file } = await served();
  rmSync(file);
  expect(await ask(port, address + token)).toMatchObject({
    status: 404,
    text: expect.stringContaining('deleted'),
  });
  const outside = path.join(scratchFolder(), 'private');
  writeFileSync(outside, 'private');
  symlinkSync(outside, file);
  expect((await ask(port, address + token)).status).toBe(403);
});
