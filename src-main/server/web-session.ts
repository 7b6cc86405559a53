import * as v from 'valibot';
import type { WebSocket } from 'ws';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { serveSession, type Channel } from '../../src-shared/contract/wire.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import { parseJson } from './body.ts';
import { sendFrame } from './sockets.ts';

const closeCodes = { malformed: 1007, unavailable: 1011 };

const callSchema = v.object({ id: v.union([v.number(), v.string()]), name: v.string() });

function channelOver(socket: WebSocket): Channel {
  return {
    send: (message) => sendFrame(socket, message),
    close: () => socket.close(),
    messages: new Signal(({ emit, end }) => {
      if (socket.readyState !== socket.OPEN) return end();
      socket.on('close', () => end());
      socket.on('message', (frame) => {
        const message = parseJson(frame.toString());
        if (v.is(callSchema, message)) emit(message);
        else socket.close(closeCodes.malformed, 'A message is JSON with an id, a name and an argument');
      });
      socket.resume();
    }),
  };
}

/** Gives a WebSocket its own session with the engine. Resolves once both are closed. */
export async function serveWebSession(
  socket: WebSocket,
  connect: () => Promise<EngineClient>,
): Promise<void> {
  // Calls that arrive before the session is open wait in the socket.
  socket.pause();
  try {
    await serveSession(channelOver(socket), await connect());
  } catch {
    socket.resume();
    socket.close(closeCodes.unavailable, 'The engine is not available');
  }
}
