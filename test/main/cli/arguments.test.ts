import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import manifest from '../../../package.json' with { type: 'json' };
import { User } from './winch.ts';

/** No test here gets as far as a request. */
const link = 'http://127.0.0.1:9/file.bin';

test.each([
  [['get'], /at least one link/],
  [['get', link, 'example.com/a'], /"example.com\/a": This is not a link/],
  [['get', 'gopher://me:SECRET@127.0.0.1/a?key=SECRET'], /Only http/],
  [['get', 'http://me:SEC/RET@[bad/\x1b[2J'], /malformed|control/],
  [['add', link, '--usr=me:SECRET'], /unknown option '--usr'/],
  [['add', link, '-ume:SECRET'], /unknown option '-u'/],
  [['get', link, '--jsno'], /Did you mean --json/],
  [['get', link, '--connections', '17'], /--connections: .*1 to 16/],
  [['get', link, '--limit', 'fast'], /--limit: /],
  [['get', link, '--checksum', 'sha256=abc'], /--checksum: .*64 hex/],
  [['get', link, '-H', 'A: SECRET\r\nB: c'], /-H: .*line break/],
  [['get', link, '--user', 'SECRET'], /user:password/],
  [['get', link, '--proxy', 'ftp://me:SECRET@127.0.0.1'], /--proxy: /],
  [['get', link, '-o', '../a'], /-o: .*-d/],
  [['get', link, link, '-o', 'a'], /-o needs exactly one link/],
  [['add', link, link, '--mirror', link], /--mirror needs exactly one link/],
  [['get', '-i', 'absent.txt'], /Cannot read absent.txt: no such file/],
  [['get', '--glob', `${link}[1-9999999]`], /At most 2,000,000 links/],
  [['retry', 'a', 'b', '--url', link], /exactly one id/],
  [['config', 'set', 'colour', 'red'], /no setting "colour"/],
  [['config', 'set', 'retries', '-1'], /retries: .*0 to 1000/],
  [['get', link, '--trust', 'sha256=abc'], /--trust: .*sha256=HEX/],
  [['get', link, '--cert', 'absent.pem'], /--cert: Cannot read/],
  [['get', link, '--user-agent', 'a\r\nSECRET: b'], /--user-agent: .*printable/],
  [['get', link, '--on-download-complete', 'echo done'], /not a program/],
  [['get', link, '--skip-existing', '--allow-overwrite'], /cannot be used with/],
  [['lsit'], /Did you mean list/],
  [['http://me:SECRET@127.0.0.1/a'], /winch get/],
])('%j is refused in one line, and changes nothing', async (args, cause) => {
  const user = new User();
  const { code, stdout, stderr } = await user.run(...args);
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^winch: \P{Cc}+\n$/u);
  expect(stderr).toMatch(cause);
  expect(stderr).not.toMatch(/SEC|RET/);
  expect([user.files(), existsSync(user.at('data'))]).toEqual([[], false]);
});

test('a folder that cannot be made is refused in one line', async () => {
  const user = new User();
  const { code, stderr } = await user.run('get', link, '-d', `${user.write('plain-file', '')}/inside`);
  expect({ code, stderr }).toEqual({ code: 2, stderr: expect.stringMatching(/^winch: .*plain-file.*\n$/) });
  expect(await user.list()).toEqual([]);
});

test.each(['--version', '-V'])('%s prints the version', async (flag) => {
  expect(await new User().run(flag)).toEqual({ code: 0, stdout: `${manifest.version}\n`, stderr: '' });
});

test('every help page has examples', async () => {
  const user = new User();
  const { stdout } = await user.run('--help');
  const commands = [...stdout.matchAll(/^ {2}(?!help|winch)([a-z]+) /gm)].map(([, name]) => name!);
  expect(commands).toEqual(expect.arrayContaining(['get', 'add', 'list', 'pause', 'retry', 'config']));
  for (const args of [[], ...commands.map((name) => [name])])
    expect(await user.run(...args, '--help')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Examples:\n.*\n {2}winch /),
    });
});
