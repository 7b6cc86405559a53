import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { KiB, SampleFile, serve } from '../../servers/index.ts';
import { serveSmallFile, User } from './winch.ts';

test('saves into the current folder, says so on stderr, and numbers a second copy', async () => {
  const user = new User();
  const { file, server } = await serveSmallFile();
  const first = await user.run('get', server.url());
  expect(first).toMatchObject({
    code: 0,
    stdout: '',
    stderr: expect.stringContaining(`Saved ${user.file()}\n`),
  });
  expect(await file.isAt(user.file())).toBe(true);
  await user.run('get', server.url());
  expect(user.files()).toEqual(['file (1).bin', 'file.bin']);
});

test('--json prints the promised keys, as list does', async () => {
  const user = new User();
  const { file, server } = await serveSmallFile();
  const { stdout } = await user.run(
    'get',
    server.url(),
    '-d',
    'new/er',
    '-o',
    'a.bin',
    '--checksum',
    `sha256=${file.hash()}`,
    '--json',
  );
  const time = expect.stringMatching(/^\d{4}-.+Z$/);
  expect(JSON.parse(stdout)).toEqual([
    {
      id: expect.any(String),
      url: server.url(),
      name: 'a.bin',
      path: user.file('new/er/a.bin'),
      size: file.size,
      received: file.size,
      state: 'finished',
      error: null,
      verified: { algorithm: 'sha256', hex: file.hash(), source: 'user' },
      addedAt: time,
      endedAt: time,
    },
  ]);
  expect(await user.list()).toEqual(JSON.parse(stdout));
});

test('one failure gives exit code 1 and its cause, and the other files are saved', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  const { code, stdout, stderr } = await user.run('get', server.url('/missing'), server.url(), '--json');
  expect(code).toBe(1);
  expect(stderr).toMatch(/^Failed missing: .*not found.*404/m);
  expect(stderr).toContain('1 of 2 files are saved');
  expect(JSON.parse(stdout)).toMatchObject([
    { state: 'finished' },
    { state: 'failed', error: { code: 'not-found' } },
  ]);
  expect(user.files()).toEqual(['file.bin']);
});

test('a list that is run again fetches only what is missing, until it has succeeded', async () => {
  const file = new SampleFile(KiB);
  let isMissing = true;
  const server = await serve((visit) =>
    visit.path === '/c.bin' && isMissing ? visit.reply(404) : visit.send(file),
  );
  const user = new User();
  const get = () => user.run('get', ...['/a.bin', '/b.bin', '/c.bin'].map((name) => server.url(name)));
  expect((await get()).code).toBe(1);
  rmSync(user.file('b.bin'));
  isMissing = false;
  server.visits.length = 0;
  expect((await get()).code).toBe(0);
  expect(user.files()).toEqual(['a.bin', 'b.bin', 'c.bin']);
  expect(server.visits.map(({ path }) => path).sort()).toEqual(['/b.bin', '/c.bin']);
  await get();
  expect(user.files()).toHaveLength(6);
});

test('-o is refused if the name exists, and nothing changes', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  writeFileSync(user.file('mine'), 'mine');
  expect(await user.run('get', server.url(), '-o', 'mine')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/^winch: .*already exists\n$/),
  });
  expect(readFileSync(user.file('mine'), 'utf8')).toBe('mine');
  expect(await user.list()).toEqual([]);
});

test('starts no other queued download', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  await user.run('add', server.url('/queued.bin'), '-d', '.');
  await user.run('get', server.url());
  expect(await user.list()).toMatchObject([{ state: 'finished' }, { name: 'queued.bin', state: 'waiting' }]);
  expect(server.visits.map(({ path }) => path)).not.toContain('/queued.bin');
});

test('--limit holds for all files together', async () => {
  const user = new User();
  const server = await serve((visit) => visit.send(new SampleFile(100 * KiB)));
  const { stdout } = await user.run('get', '--glob', server.url('/[1-6].bin'), '--limit', '400K', '--json');
  const entries = JSON.parse(stdout);
  const lastEnd = Math.max(...entries.map(({ endedAt }) => Date.parse(endedAt)));
  // A slow machine only makes it longer. With a limit for each file it would take a quarter of a second.
  expect(lastEnd - Date.parse(entries[0].addedAt)).toBeGreaterThan(1000);
});

test('a web page in place of the file is refused, until --keep-page', async () => {
  const user = new User();
  const page = '<!doctype html><title>Sign in</title>';
  const server = await serve((visit) => visit.reply(200, { 'content-type': 'text/html' }, page));
  expect(await user.run('get', server.url('/a.zip'))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/web page.*--keep-page/),
  });
  const [saved] = JSON.parse((await user.run('get', server.url('/a.zip'), '--keep-page', '--json')).stdout);
  expect(readFileSync(saved.path, 'utf8')).toBe(page);
});

test('sends headers, a login and cookies, and shows none of them', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  const cookies = user.write('cookies.txt', '127.0.0.1\tFALSE\t/\tFALSE\t0\tsession\tSECRET1\n');
  const link = server.url('/missing').replace('://', '://me:SECRET2@');
  const runs = [
    await user.run(
      'get',
      server.url(),
      '--cookies',
      cookies,
      '--user',
      'me:SECRET3:x',
      '-H',
      'X-Key: SECRET4',
      '--json',
    ),
    await user.run('get', link, '--json'),
    await user.run('get', link, '--dry-run'),
    await user.run('list', '--json'),
  ];
  expect(server.visits[0]!.headers).toMatchObject({
    cookie: 'session=SECRET1',
    authorization: `Basic ${btoa('me:SECRET3:x')}`,
    'x-key': 'SECRET4',
  });
  expect(JSON.stringify(runs)).not.toContain('SECRET');
});

test('--proxy takes the request', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  const proxy = await serve((visit) => visit.reply(407));
  const { code, stderr } = await user.run('get', server.url(), '--proxy', `127.0.0.1:${proxy.port}`);
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('proxy') });
  expect(server.visits).toEqual([]);
});

test("a server's text reaches the terminal without control characters", async () => {
  const user = new User();
  const name = "filename*=UTF-8''a%1B%5B31m%07%C2%9B%E2%80%AE.bin";
  const server = await serve((visit) => {
    if (visit.path === '/moved') visit.redirect('gopher://a/\x9b31m');
    else visit.reply(200, { 'content-disposition': `attachment; ${name}` }, 'text');
  });
  const runs = [await user.run('get', server.url(), server.url('/moved'), '--json'), await user.run('list')];
  expect(runs[0]!.stderr).toMatch(/Saved .*31m/);
  for (const { stdout, stderr } of runs)
    expect((stdout + stderr).replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

test("does not spend its start-up on loading Node's fetch", async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  const report = "data:text/javascript,process.on('exit',()=>console.log(process.moduleLoadList.join()))";
  user.command.splice(1, 0, '--import', report);
  const { stdout } = await user.run('get', server.url());
  expect(stdout).toMatch(/NativeModule http\b/);
  expect(stdout).not.toMatch(/undici/);
});
