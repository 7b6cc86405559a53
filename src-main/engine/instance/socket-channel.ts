import type { Socket } from 'node:net';
import type { Channel } from '../../../src-shared/contract/wire.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';

/** A message channel over a socket, as newline-delimited JSON. A line that is not JSON ends the connection. */
export function socketChannel(socket: Socket): Channel {
  const incoming = Task.withResolvers<void, unknown>();
  let incompleteLine = '';
  const receive = (text: string): void => {
    const lines = text.split('\n');
    lines[0] = incompleteLine + lines[0];
    incompleteLine = lines.pop() ?? '';
    for (const line of lines) incoming.progress(JSON.parse(line));
  };
  socket.setEncoding('utf8').on('data', (text: string) => {
    try {
      receive(text);
    } catch {
      socket.destroy();
    }
  });
  for (const event of ['end', 'error', 'close']) socket.on(event, () => incoming.resolve());
  return {
    messages: Signal.fromTask(incoming.task),
    send(message) {
      if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
    },
    close() {
      socket.end();
    },
  };
}

/** The next message on the channel, or undefined if the channel ends first. */
export function firstMessage(channel: Channel): Task<unknown> {
  let first: unknown;
  return channel.messages
    .take(1)
    .forEach((message) => {
      first = message;
    })
    .then(() => first);
}
