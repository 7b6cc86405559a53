import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterEach, beforeEach, expect, vi } from 'vitest';
import { Task, type TaskContext } from '../../../src-shared/task/index.ts';

/** Lets every microtask run. */
export const flush = () => new Promise((resolve) => setImmediate(resolve));

/** Fakes the clock for each test of the file, and fails a test that leaves a timer. */
export function useFakeClock() {
  beforeEach(() => {
    vi.useFakeTimers({
      toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'],
    });
  });
  afterEach(() => {
    const timersLeft = vi.getTimerCount();
    vi.useRealTimers();
    vi.restoreAllMocks();
    expect(timersLeft).toBe(0);
  });
}

/** A task that the test settles, and that logs the control calls it receives. */
export function probe<T = unknown, P = number>() {
  const log: string[] = [];
  let context!: TaskContext<T, P>;
  const task = new Task<T, P>((given) => {
    context = given;
    given.onPause(() => log.push('pause'));
    given.onResume(() => log.push('resume'));
    given.onCancel(() => log.push('cancel'));
  });
  const { resolve, reject, progress, signal } = context;
  return { task, log, resolve, reject, progress, signal };
}

export const catchReports = () => vi.spyOn(console, 'error').mockImplementation(() => undefined);

/** Runs a module in a process of its own, with Task and Signal in scope, and parses what it prints. */
export async function runAlone(code: string) {
  const from = (name: string) => JSON.stringify(import.meta.resolve(`../../../src-shared/${name}/index.ts`));
  const source = `import { Task } from ${from('task')}; import { Signal } from ${from('signal')};
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    const print = (value) => console.log(JSON.stringify(value));
    ${code}`;
  const flags = ['--expose-gc', '--input-type=module', '--eval', source];
  return JSON.parse((await promisify(execFile)(process.execPath, flags)).stdout);
}
