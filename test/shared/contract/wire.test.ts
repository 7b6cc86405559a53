import { expect, onTestFinished, test } from 'vitest';
import { noArgument, takes } from '../../../src-shared/contract/commands.ts';
import { localSession } from '../../../src-shared/contract/local-session.ts';
import { connectSession, serveSession } from '../../../src-shared/contract/wire.ts';
import { Signal } from '../../../src-shared/signal/index.ts';

const channelOver = (port) => ({
  send: (message) => port.postMessage(message),
  messages: Signal.fromEmitter(port, 'message'),
  close: () => port.close(),
});

test('calls are answered while the only observer of events is paused, and refused after the close', async () => {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const commands = { ping: takes(noArgument).returns<string>() };
  void serveSession(channelOver(port1), localSession(commands, { ping: () => 'pong' }));
  const client = connectSession(channelOver(port2));
  client.events.forEach(() => undefined).pause();
  expect(await client.call('ping', {})).toBe('pong');
  await client.close();
  await expect(client.call('ping', {})).rejects.toMatchObject({ code: 'unavailable' });
});
