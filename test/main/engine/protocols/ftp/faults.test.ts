import { statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { errorFor, passivePort } from '../../../../../src-main/engine/protocols/ftp/replies.ts';
import { KiB, SampleFile } from '../../../../servers/index.ts';
import { freePort } from '../../../../support/ports.ts';
import { setUpClient } from '../file-servers.ts';
import { scriptedFtp } from './scripted-server.ts';

const file = new SampleFile(200 * KiB);

it('reads replies that arrive a byte at a time', async () => {
  const server = await scriptedFtp(file, {}, { bytewise: true });
  await (await setUpClient()).delivers(server.url(), file);
});

it('takes "transfer complete" after too few bytes for a cut, and resumes', async () => {
  const server = await scriptedFtp(file, {
    RETR: (_, { offset, transfer }) => transfer(file.bytes().subarray(offset, offset + 90 * KiB)),
  });
  await (await setUpClient()).delivers(server.url(), file);
  expect(server.heard('REST').some((offset) => Number(offset) > 80 * KiB)).toBe(true);
});

it('does not finish a file of unknown size whose transfer the server reports as failed', async () => {
  const server = await scriptedFtp(file, {
    SIZE: () => '502 No',
    REST: () => '502 No',
    RETR: (_, { transfer }) => transfer(file.bytes(0, 1000)).then(() => '451 Read error'),
  });
  const client = await setUpClient({ retries: 0 });
  expect(await client.failure(server.url())).toMatchObject({ code: 'server-error' });
});

it('starts from the first byte where REST is accepted but the RETR after it is not', async () => {
  let transfers = 0;
  const server = await scriptedFtp(file, {
    RETR(_, { offset, transfer }) {
      if (offset > 0) return '451 Restart not permitted';
      return transfer(file.bytes(0, ++transfers === 1 ? 50 * KiB : file.size));
    },
  });
  await (await setUpClient()).delivers(server.url(), file);
});

it('gives the file the time from MDTM', async () => {
  const server = await scriptedFtp(file);
  const download = await (await setUpClient()).delivers({ url: server.url(), remoteTime: true }, file);
  expect(statSync(download.path).mtime).toEqual(new Date('2020-01-02T03:04:05Z'));
});

it('turns to PASV where the port that EPSV names cannot be reached', async () => {
  const closed = await freePort();
  const server = await scriptedFtp(file, { EPSV: () => `229 Passive (|||${closed}|)` });
  await (await setUpClient()).delivers(server.url(), file);
});

it('lists with plain LIST where nothing better works, and misses no line unnoticed', async () => {
  let listing = '-rw-r--r--. 1 ftp ftp 3 Mär 01 2020 a b.txt\r\n';
  const server = await scriptedFtp(file, { LIST: (option, { transfer }) => transfer(option ? '' : listing) });
  const client = await setUpClient();
  expect((await client.explore(server.url('album/'))).files).toMatchObject([{ path: 'a b.txt', size: 3 }]);
  listing = `-rw-r--r-- unreadable\r\n${listing}`;
  expect(await client.explore(server.url('album/'))).toMatchObject({ failure: { code: 'bad-response' } });
});

it('lets neither a path nor a password add a command', async () => {
  const server = await scriptedFtp(file);
  const client = await setUpClient();
  for (const url of [server.url('a%0D%0ADELE%20b'), server.url('a', 'ann:x%0D%0ADELE%20b@')]) {
    expect(await client.failure(url)).toMatchObject({ code: 'refused' });
  }
  expect([...server.heard('SIZE'), ...server.heard('PASS')].join()).not.toContain('DELE');
});

it('takes the login from the request, the link or .netrc, and sends none to a mirror', async () => {
  const server = await scriptedFtp(file);
  const gone = await scriptedFtp(file, { RETR: () => '550 No such file' });
  const client = await setUpClient();
  await client.delivers(
    { url: gone.url(), mirrors: [server.url()], login: { user: 'ann', password: 'one' } },
    file,
  );
  await client.delivers(server.url('a', 'bob:tw%40%C3%B6@'), file);
  writeFileSync(path.join(client.home, '.netrc'), 'machine 127.0.0.1 login eve password three\n');
  await client.delivers(server.url('b', 'eve@'), file);
  expect(new Set(gone.heard('PASS'))).toEqual(new Set(['one']));
  expect([...new Set(server.heard('PASS'))]).toEqual(['anonymous@', 'tw@ö', 'three']);
});

it('keeps .netrc, and the session that it opened, from a remote caller until the owner allows it', async () => {
  const server = await scriptedFtp(file, {
    PASS: (password) => (password === 'secret' ? '230 Welcome' : '530 Login incorrect'),
    MLSD: (_, { transfer }) => transfer(''),
  });
  const client = await setUpClient();
  writeFileSync(path.join(client.home, '.netrc'), 'machine 127.0.0.1 login ann password secret\n');
  vi.stubEnv('HOME', client.home);
  vi.stubEnv('USERPROFILE', client.home);
  onTestFinished(() => void vi.unstubAllEnvs());
  const remote = await client.connect({ transport: 'remote' });
  const argument = { request: { url: server.url('') } };
  expect(await client.engine.call('explore', argument)).toMatchObject({ files: [] });
  expect(await remote.call('explore', argument)).toMatchObject({ failure: { code: 'sign-in-required' } });
  await client.engine.call('setSettings', { remoteUsesLogins: true });
  expect(await remote.call('explore', argument)).toMatchObject({ files: [] });
});

it('shares one login among a batch, where a second is refused like a wrong password', async () => {
  let logins = 0;
  const server = await scriptedFtp(file, { PASS: () => (++logins === 1 ? '230 Welcome' : '530 Sorry') });
  const client = await setUpClient();
  const ids = await client.start(...['a', 'b', 'c', 'd'].map((name) => server.url(name)));
  for (const id of ids) await client.completes(id, file);
});

it('lists with MLSD, leaves out names that are paths, and keeps the bytes of a legacy name', async () => {
  const names = ['../up.txt', '/etc/root.txt', '..', 'a\\..\\b.txt', 'caf\xe9.txt'];
  const listing = names.map((name) => `type=file;size=3; ${name}\r\n`).join('');
  const server = await scriptedFtp(file, {
    MLSD: (_, { transfer }) => transfer(Buffer.from(listing, 'latin1')),
  });
  const { files } = await (await setUpClient()).explore(server.url('album/'));
  expect(files.map(({ path, request }) => [path, request.url])).toEqual([
    ['a_.._b.txt', server.url('album/a%5C..%5Cb.txt')],
    ['café.txt', server.url('album/caf%E9.txt')],
  ]);
});

it.each([
  [421, 'There are too many connections from your internet address.', 'server-busy'],
  [530, 'Sorry, the maximum number of clients (1) for this user are already connected.', 'server-busy'],
  [530, 'Too many failed login attempts', 'sign-in-required'],
  [530, 'Login incorrect.', 'sign-in-required'],
  [550, 'max users.txt: No such file or directory', 'not-found'],
  [550, 'Permission denied.', 'refused'],
])('%i %s is %s', (code, text, expected) => {
  expect(errorFor({ code, text }).code).toBe(expected);
});

it.each([
  [227, 'Entering Passive Mode (10,0,0,1,4,1).', 1025],
  [227, '=10,0,0,1,4,1', 1025],
  [227, '(10,0,0,1,999,1)', undefined],
  [229, 'Extended (!!!2000!)', 2000],
  [229, 'Extended (|||0|)', undefined],
])('%i %s names the port %s', (code, text, port) => {
  expect(passivePort({ code, text })).toBe(port);
});
