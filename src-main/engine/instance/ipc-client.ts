// Connects to the owner: the other process that runs the engine of a data folder.
import net from 'node:net';
import * as v from 'valibot';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Commands } from '../../../src-shared/contract/commands.ts';
import type { Changes } from '../../../src-shared/contract/events.ts';
import { connectSession } from '../../../src-shared/contract/wire.ts';
import type { DownloaderOptions } from '../protocols/protocol.ts';
import type { Caller } from '../engine.ts';
import { isSameToken, PROTOCOL_VERSION, ownerHandshakeSchema } from './handshake.ts';
import type { EngineSession } from './engine-session.ts';
import { endpointsToConnect, type Endpoint } from './socket-path.ts';
import { firstMessage, socketChannel } from './socket-channel.ts';
import { offerSystemProxy } from './system-proxy.ts';

/** Returns null if the endpoint does not complete the handshake with the owner's token. */
async function connect(
  endpoint: Endpoint,
  { transport, allowedFolders, systemProxy }: Caller & DownloaderOptions,
  timeoutMs: number,
): Promise<EngineSession | null> {
  const socket = net.connect(endpoint.address);
  const ended = new Promise<void>((resolve) => socket.on('close', () => resolve()));
  const channel = socketChannel(socket);
  channel.send({ token: endpoint.guestToken, carrier: transport, allowedFolders });
  const handshake = await firstMessage(channel)
    .timeout(timeoutMs)
    .catch(() => undefined);
  if (!v.is(ownerHandshakeSchema, handshake) || !isSameToken(handshake.token, endpoint.ownerToken)) {
    socket.destroy();
    return null;
  }
  if (handshake.protocol !== PROTOCOL_VERSION) {
    socket.destroy();
    throw new CommandError('unavailable', 'Another version of Winch is running. Quit it, then try again');
  }

  if (systemProxy) offerSystemProxy(channel, systemProxy);
  const session = connectSession<Commands, Changes>(channel);
  return {
    call: session.call,
    events: session.events,
    ended,
    async close() {
      await session.close();
      // The owner closes the socket once it has paused the downloads that were running for this session.
      await ended;
    },
  };
}

/** A session with the engine of another process, or null if no process responds. */
export async function connectToOwner(
  folder: string,
  caller: Caller & DownloaderOptions,
  timeoutMs: number,
): Promise<EngineSession | null> {
  for (const endpoint of endpointsToConnect(folder)) {
    const session = await connect(endpoint, caller, timeoutMs);
    if (session) return session;
  }
  return null;
}
