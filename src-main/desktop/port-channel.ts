// Adapts Node's and Electron's message ports to the Channel that a session runs over.
import type { MessagePortMain } from 'electron';
import type { MessagePort } from 'node:worker_threads';
import type { Channel } from '../../src-shared/contract/wire.ts';
import { Signal } from '../../src-shared/signal/index.ts';

interface Port {
  postMessage(message: unknown): void;
  once(event: 'close', listener: () => void): unknown;
  close(): void;
}

/**
 * A port buffers its messages until `start` is called, but may close earlier, so `close` is listened for
 * immediately.
 */
function channelOver(port: Port, start: (receive: (message: unknown) => void) => void): Channel {
  const closed = new Promise<void>((resolve) => port.once('close', resolve));
  return {
    send: (message) => port.postMessage(message),
    messages: new Signal<unknown>(({ emit, end }) => {
      start(emit);
      void closed.then(end);
    }),
    close: () => port.close(),
  };
}

/** Between the main thread and the engine's. */
export const threadChannel = (port: MessagePort): Channel =>
  channelOver(port, (receive) => port.on('message', receive));

/** Between the main thread and a page. */
export const pageChannel = (port: MessagePortMain): Channel =>
  channelOver(port, (receive) => port.on('message', ({ data }) => receive(data)).start());
