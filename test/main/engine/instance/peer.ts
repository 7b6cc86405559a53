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
  const answers = [Promise.withResolvers()];
  child.on('message', ({ id, result, error }) =>
    error ? answers[id]!.reject(error) : answers[id]!.resolve(result),
  );
  const call = (name: string, argument: unknown) => {
    child.send({ id: answers.length, name, argument });
    answers.push(Promise.withResolvers());
    return answers.at(-1)!.promise;
  };
  const kill = () => (child.kill('SIGKILL'), exited);
  onTestFinished(async () => void (await kill()));
  await answers[0]!.promise;
  // It gives the exit code, or says for how many downloads the process stays.
  const close = (options = {}) =>
    Promise.race([exited, call('close', options).then((downloads) => ({ staysFor: downloads }))]);
  return Object.assign(new Driver({ call, close, events: Signal.never() }), { kill, exited });
}
