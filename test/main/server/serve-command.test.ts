import Aria2 from 'aria2';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { Gate, KiB, MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { until } from '../../support/until.ts';
import { winchServe } from './serve-command.ts';
import { ask } from './serving.ts';

const clientAt = ({ port, searchParams }: URL) =>
  new Aria2({ host: '127.0.0.1', port, secret: searchParams.get('token') });

describe('winch serve', () => {
  it('listens on loopback, prints an address with a token, and offers aria2 only when asked', async () => {
    const address = await winchServe(['--port', '0', '--allow-host', 'dl.example']).address();
    const port = Number(address.port);
    expect(address.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\da-f]{48}$/);
    expect((await fetch(address)).status).toBe(200);
    expect((await ask(port, `/${address.search}`, { host: 'dl.example' })).status).toBe(200);
    expect((await ask(port, `/${address.search}`, { host: 'nas' })).status).toBe(403);
    expect((await ask(port, '/jsonrpc', {}, '{}')).status).toBe(404);
  });

  it('goes on after Ctrl-C and a restart, with the same token and GID', async () => {
    const [file, gate, allowed] = [new SampleFile(MiB), new Gate(256 * KiB), scratchFolder()];
    const url = (await serve((visit) => visit.send(file, { gate }))).url();
    const args = ['--port', '0', '--aria2', '--allow-dir', allowed];
    const first = winchServe(args);
    const before = await first.address();
    const gid = await clientAt(before).call('addUri', [url], { dir: allowed });
    await gate.reached;
    // Windows cannot send Ctrl-C to one child, and kills it instead.
    expect((await first.stop()).code).toBe(process.platform === 'win32' ? null : 130);

    gate.open();
    const after = await winchServe(args, first.home).address();
    await until(async () => (await clientAt(after).call('tellStatus', gid)).status === 'complete');
    expect(after.search).toBe(before.search);
    expect(await file.isAt(path.join(allowed, 'file.bin'))).toBe(true);
  });

  it('takes its token from the environment', async () => {
    const address = await winchServe(['--port', '0'], undefined, { WINCH_TOKEN: 'a&b' }).address();
    expect(address.searchParams.get('token')).toBe('a&b');
  });

  it('refuses bad arguments and a taken port in one line', async () => {
    const { port } = await serve((visit) => visit.reply(200));
    const runs = [
      ['--token', ''],
      ['--host', ''],
      ['--port', '65536'],
      ['--port', String(port)],
    ];
    expect(await Promise.all(runs.map((args) => winchServe(args).ended))).toEqual([
      { code: 2, stderr: 'winch: --token: A token cannot be empty\n' },
      { code: 2, stderr: 'winch: --host: A host cannot be empty\n' },
      { code: 2, stderr: 'winch: --port: Must be a whole number from 0 to 65535\n' },
      { code: 1, stderr: `winch: Cannot listen on 127.0.0.1 port ${port}: the port is in use\n` },
    ]);
  });
});
