import { fork } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { Signal } from '../../../../src-shared/signal/index.ts';
import { Driver } from '../harness.ts';

/** A session in another process. `launcher` is a command that sets that process's limits and then runs it. */
export async function startPeer(data: string, launcher: string[] = []) {
  const [execPath, ...execArgv] = [...launcher, process.execPath];
  const child = fork(new URL('./peer-process.ts', import.meta.url), [data], { execPath, execArgv });
  const exited = once(child, 'exit').then(([code]) => code);
  const responses = [Promise.withResolvers()];
  child.on('message', ({ id, result, error }) =>
    error ? responses[id]!.reject(error) : responses[id]!.resolve(result),
  );
  const call = (name: string, argument: unknown) => {
    child.send({ id: responses.length, name, argument });
    responses.push(Promise.withResolvers());
    return responses.at(-1)!.promise;
  };
  const kill = () => {
    child.kill('SIGKILL');
    return exited;
  };
  onTestFinished(async () => {
    await kill();
  });
  await responses[0]!.promise;
  // Resolves to the exit code, or to the number of downloads for which the process keeps running.
  const close = (options = {}) =>
    Promise.race([exited, call('close', options).then((downloads) => ({ lingersFor: downloads }))]);
  return Object.assign(new Driver({ call, close, events: Signal.never() }), { kill, exited });
}
