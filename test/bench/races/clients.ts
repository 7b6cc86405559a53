// How each downloader is given the same job. Peers get the flags that a well-informed user would give them.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { findProgram } from '../../support/find-program.ts';

export interface Job {
  /** A link and its mirrors. */
  urls?: string[];
  list?: string;
  certificate?: string;
  /** For Winch alone. */
  /** A command that runs the client, such as one that enters a network namespace. */
  wrapper?: string[];
  flags?: string[];
}

/** Another downloader is stopped after this long, so that one that stalls does not hold up the benchmark. */
export const PEER_TIMEOUT_SECONDS = 40;

const TICKS_PER_SECOND = 100;

export const winchFile = path.resolve(import.meta.dirname, '../../../dist/main/winch.cjs');

const commands: Record<string, (job: Job) => string[]> = {
  winch: ({ urls: [url, ...mirrors] = [], list, flags = [] }) => [
    ...[process.execPath, winchFile, 'get', ...flags, ...(list ? ['-i', list] : [url!])],
    ...mirrors.flatMap((mirror) => ['--mirror', mirror]),
  ],
  aria2c: ({ urls = [], list, certificate }) => [
    ...'aria2c --no-conf -x16 -s16 -j16 -k1M --file-allocation=none --retry-wait=1 --timeout=5'.split(' '),
    ...(certificate ? [`--ca-certificate=${certificate}`] : []),
    ...(list ? ['-i', list] : urls),
  ],
  curl: ({ urls = [], list, certificate }) => [
    ...['curl', '-qfs', '--remote-name-all', ...(certificate ? ['--cacert', certificate] : [])],
    ...(list
      ? ['--parallel', '--parallel-max', '100', ...fs.readFileSync(list, 'utf8').split('\n')]
      : [urls[0]!]),
  ],
};

export const installed = (...peers: string[]) => ['winch', ...peers.filter((peer) => findProgram(peer))];

/** In memory where the system offers that, so that the disk is not what is measured. */
const memoryFolder = fs.existsSync('/dev/shm') ? '/dev/shm' : os.tmpdir();

export async function inFreshFolder<T>(work: (folder: string) => Promise<T>, parent = memoryFolder) {
  const folder = fs.mkdtempSync(path.join(parent, 'winch-bench-'));
  try {
    return await work(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

export function startClient(client: string, job: Job, folder: string, env = {}) {
  const [command, ...args] = [...(job.wrapper ?? []), ...commands[client]!(job)];
  const data = { WINCH_DATA_DIR: path.join(folder, 'data'), NODE_EXTRA_CA_CERTS: job.certificate };
  return spawn(command!, args, {
    cwd: folder,
    stdio: 'ignore',
    timeout: client === 'winch' ? 600_000 : PEER_TIMEOUT_SECONDS * 1000,
    killSignal: 'SIGKILL',
    env: { ...process.env, no_proxy: '*', ...data, ...env },
  });
}

/** Seconds from start to exit, or Infinity for a peer that was stopped. It throws unless `isRight` finds the right files in the folder. */
export function timeClient(client: string, job: Job, isRight: (folder: string) => Promise<boolean>) {
  return inFreshFolder(async (folder) => {
    const began = performance.now();
    const child = startClient(client, job, folder);
    const [code] = await once(child, 'exit');
    if (child.killed && client !== 'winch') return Infinity;
    const seconds = (performance.now() - began) / 1000;
    if (code !== 0 || !(await isRight(folder)))
      throw new Error(`${client} did not deliver the file (exit ${code})`);
    return seconds;
  });
}

/** The CPU time of all the child processes that have ended. NaN where the system does not report it. */
export function childCpuSeconds() {
  if (!fs.existsSync('/proc/self/stat')) return NaN;
  // After the command's name come the state, twelve other fields, and the children's user and system time in ticks.
  const fields = fs.readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1)!.split(' ');
  return (Number(fields[13]) + Number(fields[14])) / TICKS_PER_SECOND;
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

export const describeSeconds = (seconds: number, digits: number) =>
  seconds === Infinity ? `over ${PEER_TIMEOUT_SECONDS} s` : `${seconds.toFixed(digits)} s`;
