import Aria2 from 'aria2';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import type { ServerOptions } from '../../../../src-main/server/server.ts';
import { findProgram } from '../../../support/find-program.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { freePort } from '../../../support/ports.ts';
import { until } from '../../../support/until.ts';
import { serving, TOKEN } from '../serving.ts';

/** The client from npm, over POST until it is opened. */
function clientFor(port: number) {
  const client = new Aria2({ host: '127.0.0.1', port, secret: TOKEN });
  const call = (method: string, ...parameters: unknown[]) => client.call(method, ...parameters);
  const becomes = (gid: string, status: string) =>
    until(async () => {
      const told = await call('tellStatus', gid);
      return told.status === status && told;
    });
  const gidsIn = async (method: string, ...page: number[]) =>
    (await call(method, ...page, ['gid'])).map(({ gid }) => gid);
  return { client, call, becomes, gidsIn };
}

export async function winchAsAria2(options?: Partial<ServerOptions>) {
  const winch = await serving(options);
  return { ...winch, ...clientFor(winch.port) };
}

export async function realAria2() {
  const [folder, port] = [scratchFolder(), await freePort()];
  const alone = [
    '--no-conf',
    '--no-netrc',
    '--enable-dht=false',
    '--enable-dht6=false',
    '--bt-enable-lpd=false',
  ];
  const rpc = ['--enable-rpc', `--rpc-listen-port=${port}`, `--rpc-secret=${TOKEN}`, '--disable-ipv6'];
  const child = spawn(findProgram('aria2c')!, [...alone, ...rpc, `--dir=${folder}`], {
    stdio: 'ignore',
    env: { PATH: process.env.PATH },
  });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  const aria2 = clientFor(port);
  await until(() => aria2.call('getVersion').catch(() => false));
  return { ...aria2, folder, port };
}
