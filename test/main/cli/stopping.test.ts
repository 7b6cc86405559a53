import { expect, test } from 'vitest';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { until } from '../../support/until.ts';
import { isWindows, User } from './winch.ts';

test.skipIf(isWindows).each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
  ['SIGHUP', 129],
] as const)('%s exits with %d and leaves it paused, and the same command resumes', async (signal, code) => {
  const user = new User();
  const { child, ended, file, gate, server, id } = await user.getHalf('--json');
  child.kill(signal);
  const stopped = await ended;
  expect(stopped).toMatchObject({ code, stderr: expect.stringContaining('Run the same command to resume') });
  const [{ state, received }] = JSON.parse(stopped.stdout);
  expect(state).toBe('paused');
  expect(received).toBeGreaterThan(0);

  gate.open();
  const again = await user.run('get', server.url(), '--json');
  expect(JSON.parse(again.stdout)).toMatchObject([{ id, state: 'finished' }]);
  expect(await file.isAt(user.file())).toBe(true);
  expect(user.files()).toEqual(['file.bin']);
});

test.skipIf(isWindows)('a second Ctrl-C exits while the engine does not answer', async () => {
  const user = new User();
  const owner = await user.getHalf();
  const guest = await user.getHalf('-o', 'other.bin');
  owner.child.kill('SIGSTOP');
  await until(() => !guest.child.kill('SIGINT'));
  expect((await guest.ended).code).toBe(130);
});

test.each([
  ['pause', 'paused'],
  ['cancel', 'cancelled'],
  ['remove', 'removed'],
])('"%s" from another command ends it with exit code 1', async (command, word) => {
  const user = new User();
  const { ended, id } = await user.getHalf();
  expect((await user.run(command, id)).code).toBe(0);
  expect(await ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`Stopped file.bin: It was ${word}`),
  });
  expect(user.files()).not.toContain('file.bin');
});

test.skipIf(isWindows).each(['SIGINT', 'SIGKILL'] as const)(
  'goes on when the command that ran the engine gets %s',
  async (signal) => {
    const user = new User();
    const owner = await user.getHalf();
    const guest = await user.getHalf('-o', 'other.bin');
    owner.child.kill(signal);
    await owner.ended;
    guest.gate.open();
    expect((await guest.ended).code).toBe(0);
    expect(await guest.file.isAt(user.file('other.bin'))).toBe(true);
    expect(await user.list()).toMatchObject([{ state: 'finished' }, { state: 'paused' }]);
  },
);

test('says so when the file changed between two runs', async () => {
  const user = new User();
  const { ended, server, id } = await user.getHalf();
  await user.run('pause', id);
  await ended;
  const edition = new SampleFile(MiB, 2);
  server.answer = (visit) => visit.send(edition);
  expect((await user.run('get', server.url())).stderr).toContain('started again, because the file changed');
  expect(await edition.isAt(user.file())).toBe(true);
});

test('a link that stops working is replaced with the command that the failure names', async () => {
  const user = new User();
  const { ended, file, server, id } = await user.getHalf();
  await user.run('pause', id);
  await ended;
  server.answer = (visit) => (visit.path === '/fresh' ? visit.send(file) : visit.reply(410));
  expect((await user.run('get', server.url())).stderr).toContain(`winch retry ${id} --url`);
  await user.run('retry', id, '--url', server.url('/fresh'));
  const [entry] = JSON.parse((await user.run('get', server.url('/fresh'), '--json')).stdout);
  expect(entry).toMatchObject({ id, state: 'finished' });
  expect(await file.isAt(entry.path)).toBe(true);
});

test('the speed of a list counts the files that have ended', async () => {
  const file = new SampleFile(50_000);
  const gate = new Gate(0);
  const server = await serve((visit) => visit.send(file, visit.path === '/200' ? { gate } : {}));
  const { output } = new User().start('get', '--glob', server.url('/[1-200]'));
  await expect(until(() => /of 200 files: .*, [1-9][\d.]* [kM]B\/s/.test(output.stderr))).resolves.toBe(true);
});

test('a pipe gets plain lines of progress, and closing it does not stop the download', async () => {
  const user = new User();
  const file = new SampleFile(2 * MiB);
  const gate = new Gate(MiB);
  const server = await serve((visit) => visit.send(file, { gate }));
  const { child, output, ended } = user.start('get', server.url(), '--json');
  await until(() => /^file\.bin: \d+%, .* of 2\.1 MB/m.test(output.stderr));
  expect(output.stderr.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  child.stdout.destroy();
  child.stderr.destroy();
  gate.open();
  expect((await ended).code).toBe(0);
  expect(await file.isAt(user.file())).toBe(true);
});
