import { expect, it, vi } from 'vitest';
import { refetchOn } from '../../src-renderer/state/signals.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import { until } from '../support/until.ts';

function start() {
  const trigger = Signal.writable(0);
  const questions: PromiseWithResolvers<string>[] = [];
  const [heard, onError] = [vi.fn(), vi.fn()];
  const ask = () => questions[questions.push(Promise.withResolvers()) - 1].promise;
  const stop = refetchOn(trigger, ask, onError).subscribe(heard);
  return { trigger, questions, heard, onError, stop };
}

it('asks one question at a time, and once more for all the triggers that came meanwhile', async () => {
  const { trigger, questions, heard } = start();
  for (const value of [1, 2, 3]) trigger.set(value);
  expect(questions).toHaveLength(1);
  questions[0].resolve('first');
  await until(() => questions.length === 2);
  questions[1].resolve('second');
  await until(() => heard.mock.calls.length === 2);
  expect(heard.mock.calls).toEqual([['first'], ['second']]);
  expect(questions).toHaveLength(2);
});

it('goes on after an error', async () => {
  const { trigger, questions, onError } = start();
  trigger.set(1);
  questions[0].reject('refused');
  await until(() => questions.length === 2);
  expect(onError.mock.calls).toEqual([['refused']]);
});

it('drops an answer that comes after it was released', async () => {
  const { trigger, questions, heard, stop } = start();
  trigger.set(1);
  stop();
  questions[0].resolve('late');
  await new Promise(setImmediate);
  expect(heard).not.toHaveBeenCalled();
  expect(questions).toHaveLength(1);
});
