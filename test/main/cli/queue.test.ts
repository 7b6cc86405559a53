import { readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until } from '../../support/until.ts';
import { serveSmallFile, User } from './winch.ts';

test('add, pause, resume, cancel, retry and remove only change the list', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  await user.run('config', 'set', 'folder', 'default');
  const added = await user.run('add', server.url());
  const id = added.stdout.trim();
  expect(added.stderr).toContain('winch serve');
  expect(await user.list()).toMatchObject([
    { id, state: 'waiting', size: null, path: user.file('default/file.bin') },
  ]);

  const moves = {
    pause: 'paused',
    resume: 'waiting',
    cancel: 'cancelled',
    retry: 'waiting',
    remove: undefined,
  };
  for (const [command, state] of Object.entries(moves)) {
    expect((await user.run(command, id)).code).toBe(0);
    expect((await user.list())[0]?.state).toBe(state);
  }
  expect(server.visits).toEqual([]);
});

test('an unknown id is a bad argument, and a state that rules the command out is a failure', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  const [{ id }] = JSON.parse((await user.run('get', server.url(), '--json')).stdout);
  expect(await user.run('pause', 'nothing')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('nothing'),
  });
  expect(await user.run('resume', id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('finished'),
  });
});

test('list shows each cause, and filters by text and by state', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  await user.run('get', server.url('/Café.pdf'), server.url('/missing'));
  expect((await user.run('list')).stdout).toMatch(
    /^ID +STATE +SIZE +DATE +NAME\n\w+ +failed +- +[\d-]{10} [\d:]{5} +missing: .*not found.*\n\w+ +finished +50 kB +[\d-]{10} [\d:]{5} +Café.pdf\n$/,
  );
  expect(await user.list('--search', 'CAFE')).toMatchObject([{ name: 'Café.pdf' }]);
  expect(await user.list('--state', 'failed')).toMatchObject([{ name: 'missing' }]);
  expect(await user.list('--since', '1h', '--limit', '1')).toMatchObject([{ name: 'missing' }]);
  expect(await user.list('--since', '2999-01-01')).toEqual([]);
});

test('retry takes a new link, a login and a folder, and a running queue starts it', async () => {
  const user = new User();
  const { file, server } = await serveSmallFile();
  const [{ id }] = JSON.parse((await user.run('get', server.url('/missing'), '--json')).stdout);
  const serving = user.start('serve', '--port', '0');
  await until(() => serving.output.stdout);
  expect(
    await user.run('retry', id, '--url', server.url(), '--user', 'me:word', '-d', 'moved'),
  ).toMatchObject({ code: 0, stderr: '' });
  const { path } = await until(async () => (await user.list('--state', 'finished'))[0]);
  expect(path).toContain(user.file('moved'));
  expect(await file.isAt(path)).toBe(true);
  expect(server.visits.at(-1)!.headers.authorization).toBe(`Basic ${btoa('me:word')}`);
});

test('config sets, prints and resets each kind of value', async () => {
  const user = new User();
  const hours = '-r'.repeat(84);
  const typed = {
    limit: '2M',
    'downloads-at-once': '7',
    sortByKind: 'on',
    hours,
    proxy: 'socks5://me:SECRET@127.0.0.1:9',
  };
  for (const [key, value] of Object.entries(typed))
    expect((await user.run('config', 'set', key, value)).code).toBe(0);
  const { stdout } = await user.run('config', 'get', '--json');
  expect(JSON.parse(stdout)).toMatchObject({
    limit: 2 * 1024 ** 2,
    downloadsAtOnce: 7,
    sortByKind: true,
    hours,
  });
  expect(stdout).not.toContain('SECRET');

  await user.run('config', 'set', 'limit', 'none');
  await user.run('config', 'reset', 'downloadsAtOnce');
  expect((await user.run('config', 'get', 'downloadsAtOnce')).stdout).toBe('4\n');
  expect((await user.run('config', 'get')).stdout).toContain('\nlimit = none\n');
});

test('a damaged database is reported once', async () => {
  const user = new User();
  await user.run('list');
  const database = readdirSync(user.at('data')).find((name) => /^winch\.(db|sqlite)$/.test(name))!;
  writeFileSync(user.at('data', database), 'not a database '.repeat(1000));
  expect(await user.run('list', '--json')).toEqual({
    code: 0,
    stdout: '[]\n',
    stderr: expect.stringMatching(/damaged.*set aside/),
  });
  expect((await user.run('list', '--json')).stderr).toBe('');
});
