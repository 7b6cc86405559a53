// Connects to the engine over a WebSocket, and reconnects whenever the connection is lost.
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { CommandError } from '../../src-shared/contract/command-error.ts';
import { limits } from '../../src-shared/contract/limits.ts';
import { connectSession, type Channel } from '../../src-shared/contract/wire.ts';
import { frameText } from '../../src-shared/messages/window/frame.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import { Task } from '../../src-shared/task/index.ts';
import type { Connection, ConnectionState } from './connection.ts';
import { subprotocols, takeToken } from './token.ts';

/**
 * Short enough that a server restart is hardly noticed, and long enough that a tab left open on a stopped server
 * costs little.
 */
const RECONNECT_BACKOFF = { firstMs: 500, maxMs: 5000 };

class TokenRefused extends Error {}

/** Resolves to null if the socket does not open. */
function openChannel(token: string): Promise<Channel | null> {
  const socket = new WebSocket(
    new URL('./session', location.href.replace(/^http/, 'ws')),
    subprotocols(token),
  );
  const channel: Channel = {
    send(message) {
      const text = JSON.stringify(message);
      // The server would close the socket, and could not say why.
      if (new Blob([text]).size > limits.sessionMessageBytes)
        throw new CommandError('invalid', frameText.tooMuchToSend(limits.sessionMessageBytes));
      socket.send(text);
    },
    messages: new Signal(({ emit, end }) => {
      socket.onmessage = ({ data }) => emit(JSON.parse(data));
      socket.onclose = () => end();
    }),
    close: () => socket.close(),
  };
  return new Promise((resolve) => {
    socket.onopen = () => resolve(channel);
    socket.onclose = () => resolve(null);
  });
}

/**
 * A WebSocket does not report why it failed, so an HTTP request distinguishes a rejected token from a server that
 * is down.
 */
async function isRefused(token: string): Promise<boolean> {
  const address = new URL('./', location.href);
  address.searchParams.set('token', token);
  const response = await fetch(address, { cache: 'no-store' });
  return response.status === 401;
}

export function connectInBrowser(): Connection {
  const token = takeToken();
  const connectionState = Signal.writable<ConnectionState>(token ? 'connecting' : 'token-missing');
  const session = Signal.writable<EngineClient | null>(null);

  async function attempt(token: string): Promise<Channel> {
    const channel = await openChannel(token);
    if (channel) return channel;
    throw (await isRefused(token)) ? new TokenRefused() : new Error(frameText.reconnecting);
  }

  async function stayConnected(token: string): Promise<never> {
    for (;;) {
      const channel = await Task.retry(() => Task.from(attempt(token)), {
        limit: Infinity,
        backoff: RECONNECT_BACKOFF,
        when: (error) => !(error instanceof TokenRefused),
        onRetry: () => connectionState.set('lost'),
      });
      const opened: EngineClient = connectSession(channel);
      session.set(opened);
      connectionState.set('open');
      await opened.events.forEach(() => undefined);
      connectionState.set('lost');
      await Task.delay(RECONNECT_BACKOFF.firstMs);
    }
  }

  if (token) stayConnected(token).catch(() => connectionState.set('token-refused'));

  return {
    engine: {
      call: (name, argument) =>
        session.value?.call(name, argument) ??
        Promise.reject(new CommandError('unavailable', frameText.reconnecting)),
      events: session.switchMap((current) => current?.events ?? Signal.empty()),
    },
    shell: null,
    connectionState,
  };
}
