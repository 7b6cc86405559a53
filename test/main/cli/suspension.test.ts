import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { Gate, MiB, SampleFile, serve } from '../../servers/index.ts';
import { until } from '../../support/until.ts';
import { isWindows, User } from './winch.ts';

async function pressCtrlZ(child) {
  child.kill('SIGTSTP');
  await until(() =>
    execFileSync('ps', ['-o', 'stat=', '-p', String(child.pid)], { encoding: 'utf8' }).startsWith('T'),
  );
}

describe.skipIf(isWindows)('a get that owns the engine and is suspended', () => {
  test('lets other commands work, and finishes when it is continued', async () => {
    const user = new User();
    const { child, ended, gate, file } = await user.getHalf();
    await pressCtrlZ(child);
    expect(await user.list()).toMatchObject([{ state: 'paused' }]);
    gate.open();
    child.kill('SIGCONT');
    expect((await ended).code).toBe(0);
    expect(await file.isAt(user.file())).toBe(true);
  });

  test('keeps a download that cannot resume, and other commands say what they wait for', async () => {
    const user = new User();
    const file = new SampleFile(2 * MiB);
    const gate = new Gate(MiB);
    // The link works once, so the file can only arrive if its first response is kept.
    const server = await serve((visit) =>
      visit.number === 1 ? visit.send(file, { gate, ranges: false }) : visit.reply(410),
    );
    const getting = user.start('get', server.url());
    await gate.reached;
    await until(async () => (await user.list()).find(({ received }) => received > 0));
    await pressCtrlZ(getting.child);
    const listing = user.start('list');
    await until(() => listing.output.stderr.includes('suspended'));
    getting.child.kill('SIGCONT');
    expect((await listing.ended).code).toBe(0);
    gate.open();
    expect((await getting.ended).code).toBe(0);
    expect(await file.isAt(user.file())).toBe(true);
  });
});
