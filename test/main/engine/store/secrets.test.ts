import { readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { until } from '../../../support/until.ts';
import { filesHolding, gatedServer, idleLink, setUp } from '../harness.ts';

const withLogin = (url: string) => url.replace('//', '//ann:hunter2@');

test('secrets are kept in one private file until the download ends, and show nowhere', async () => {
  const { engine, data, connect } = await setUp();
  const { url, open, server } = await gatedServer();
  const cookie = {
    name: 'c',
    value: 'hunter2',
    domain: '127.0.0.1',
    subdomains: false,
    path: '/',
    secure: false,
    expiresAt: null,
  };
  const request = {
    url: withLogin(url()),
    mirrors: [withLogin(url('/m'))],
    headers: [['X-Key', 'hunter2']],
    cookies: [cookie],
  };
  const [id] = await engine.get(request);
  await engine.receives(id!);
  const shown = [
    await engine.call('query', {}),
    await engine.call('details', { id: id! }),
    await engine.call('exportHistory', { query: {}, format: 'json' }),
    engine.events,
  ];
  expect(JSON.stringify(shown)).not.toContain('hunter2');
  await engine.close();
  const files = filesHolding(data, 'hunter2');
  expect(files.map((file) => path.dirname(file))).toEqual([path.join(data, 'secrets')]);
  if (process.platform !== 'win32') expect(statSync(files[0]!).mode & 0o777).toBe(0o600);

  open();
  server.visits.length = 0;
  const next = await connect();
  await next.call('resume', { ids: [id!] });
  await next.call('runQueue', {});
  await next.reaches(id!, 'finished');
  const { headers } = server.visits.find((visit) => visit.path === '/file.bin')!;
  expect(headers).toMatchObject({
    'x-key': 'hunter2',
    cookie: 'c=hunter2',
    authorization: `Basic ${btoa('ann:hunter2')}`,
  });
  await until(() => readdirSync(path.join(data, 'secrets')).length === 0);
});

test('one add makes one file, from which each secret is erased with the last download that needs it', async () => {
  const { engine, data } = await setUp();
  const keys = ['shared-key', 'shared-key', 'own-key', 'last-key'];
  const ids = await engine.addAll(keys.map((key) => ({ url: idleLink('a'), headers: [['X-Key', key]] })));
  expect(readdirSync(path.join(data, 'secrets'))).toHaveLength(1);
  await engine.call('cancel', { ids: [ids[0]!, ids[2]!] });
  expect(keys.map((key) => filesHolding(data, key).length)).toEqual([1, 1, 0, 1]);
  await engine.call('remove', { ids });
  await engine.close();
  expect(readdirSync(path.join(data, 'secrets'))).toEqual([]);
});

test('the proxy setting’s login is used but never shown, and is erased with the setting', async () => {
  const { engine, data, connect } = await setUp();
  const proxy = await gatedServer();
  const address = proxy.url('');
  expect((await engine.call('setSettings', { proxy: withLogin(address) })).proxy).toBe(address);
  await engine.call('setSettings', { retries: 0 });
  await engine.close();
  expect(filesHolding(data, 'hunter2').map((file) => path.basename(path.dirname(file)))).toEqual(['secrets']);
  const next = await connect();
  await next.get(idleLink('a'));
  expect((await until(() => proxy.server.visits[0])).headers['proxy-authorization']).toBe(
    `Basic ${btoa('ann:hunter2')}`,
  );
  await next.call('setSettings', { proxy: null });
  expect(filesHolding(data, 'hunter2')).toEqual([]);
});
