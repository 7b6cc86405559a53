import { expect, test } from 'vitest';
import { runAlone } from './helpers.ts';

test('passes all of promises-aplus-tests', async () => {
  const result = await runAlone(`
    const { default: run } = await import(${JSON.stringify(import.meta.resolve('promises-aplus-tests'))});
    // The suite leaves rejections unhandled on purpose.
    process.on('unhandledRejection', () => {});
    // It also waits 15 to 150 ms of real time in most tests. Its timers keep their order on a virtual clock.
    const timers = new Set();
    let now = 0;
    const fire = () => {
      const next = [...timers].sort((a, b) => a.at - b.at)[0];
      timers.delete(next);
      now = next.at;
      next.callback();
    };
    globalThis.setTimeout = (callback, ms = 0) => {
      timers.add({ callback, at: now + ms });
      setImmediate(fire);
    };
    const result = { passed: 0, failed: [] };
    function reporter(runner) {
      runner.on('pass', () => result.passed++);
      runner.on('fail', (test) => result.failed.push(test.fullTitle()));
    }
    const deferred = () => {
      const { task, resolve, reject } = Task.withResolvers();
      return { promise: task, resolve, reject };
    };
    run({ deferred }, { reporter, timeout: 20_000 }, () => print(result));
  `);
  expect(result).toEqual({ passed: 872, failed: [] });
});
