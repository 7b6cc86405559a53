import { expect, test } from 'vitest';
import { serveSmallFile, User } from './winch.ts';

test('a bad line is reported with its number, the others go ahead, and the exit code is 1', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  const text = `\ufeff${server.url('/a')}\r\nrtsp://127.0.0.1/b\r\n${server.url('/c')}\r\n`;
  const { code, stderr } = await user.run('get', '-i', user.write('list.txt', Buffer.from(text, 'utf16le')));
  expect({ code, stderr }).toEqual({
    code: 1,
    stderr: expect.stringMatching(/list\.txt, line 2: Only http/),
  });
  expect(user.files()).toEqual(['a', 'c']);
});

test('a list without links is a bad argument', async () => {
  const user = new User();
  expect(await user.run('add', '-i', user.write('list.txt', '# nothing\n'))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('nothing to download'),
  });
});

test('"Copy as cURL" is read from standard input, and -H replaces only the header that it names', async () => {
  const user = new User();
  const { file, server } = await serveSmallFile();
  const { child, ended } = user.start('get', '-i', '-', '-H', 'x-one: mine');
  child.stdin.end(`curl '${server.url()}' \\\n  -H 'X-One: 1' \\\n  -H 'X-Two: 2'`);
  expect((await ended).code).toBe(0);
  expect(server.visits[0]!.headers).toMatchObject({ 'x-one': 'mine', 'x-two': '2' });
  expect(await file.isAt(user.file())).toBe(true);
});

test("a Metalink's folders count from -d, and its hash is checked", async () => {
  const user = new User();
  const { file, server } = await serveSmallFile();
  const metalink = `<metalink xmlns="urn:ietf:params:xml:ns:metalink"><file name="inner/named.bin">
    <hash type="sha-256">${file.hash()}</hash><url>${server.url()}</url></file></metalink>`;
  const { stdout } = await user.run('get', '-i', user.write('a.meta4', metalink), '-d', 'outer', '--json');
  expect(JSON.parse(stdout)).toMatchObject([{ verified: { source: 'metalink' } }]);
  expect(await file.isAt(user.file('outer/inner/named.bin'))).toBe(true);
});

test('patterns are expanded only with --glob, and --dry-run only shows them', async () => {
  const user = new User();
  const { server } = await serveSmallFile();
  const pattern = server.url('/img[09-10].jpg');
  expect((await user.run('get', pattern, '--dry-run')).stdout).toBe(`${pattern}\n`);
  expect((await user.run('add', pattern, '--glob', '--dry-run')).stdout).toBe(
    `${server.url('/img09.jpg')}\n${server.url('/img10.jpg')}\n`,
  );
  expect([server.visits, await user.list()]).toEqual([[], []]);
  await user.run('get', pattern, '--glob');
  expect(user.files()).toEqual(['img09.jpg', 'img10.jpg']);
});

test('a long list is printed whole, and a reader that leaves early is no error', async () => {
  const user = new User();
  await user.run('add', '--paused', '--glob', 'http://127.0.0.1:9/[1-5000].bin', '-d', '.');
  const entries = await user.list();
  expect([entries.length, entries[0].name, entries[0].state]).toEqual([5000, '5000.bin', 'paused']);
  const { child, ended } = user.start('list');
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test("-o with #1 names each of a pattern's files", async () => {
  const user = new User();
  const { file, server } = await serveSmallFile();
  const { code } = await user.run('get', '--glob', server.url('/{a,b}/part[08-09]/x.mp3'), '-o', '#2-#1.mp3');
  expect([code, user.files()]).toEqual([0, ['08-a.mp3', '08-b.mp3', '09-a.mp3', '09-b.mp3']]);
  expect(await file.isAt(user.file('09-b.mp3'))).toBe(true);
});
