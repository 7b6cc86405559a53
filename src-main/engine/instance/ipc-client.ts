import net from 'node:net';
import * as v from 'valibot';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Commands } from '../../../src-shared/contract/commands.ts';
import type { Changes } from '../../../src-shared/contract/events.ts';
import { connectSession } from '../../../src-shared/contract/wire.ts';
import type { DownloaderOptions } from '../protocols/registry.ts';
import type { Caller } from '../engine.ts';
import { isSameToken, PROTOCOL, welcomeSchema } from './handshake.ts';
import type { EngineSession } from './engine-session.ts';
import { placesToCall, type SocketAddress } from './socket-path.ts';
import { firstMessage, socketChannel } from './socket-channel.ts';
import { offerSystemProxy } from './system-proxy.ts';

async function call(
  place: SocketAddress,
  { carrier, allowedFolders, systemProxy }: Caller & DownloaderOptions,
  patienceMs: number,
): Promise<EngineSession | null> {
  const socket = net.connect(place.address);
  const ended = new Promise<void>((resolve) => socket.on('close', () => resolve()));
  const channel = socketChannel(socket);
  channel.send({ token: place.guestToken, carrier, allowedFolders });
  const welcome = await firstMessage(channel)
    .timeout(patienceMs)
    .catch(() => undefined);
  const welcomed = v.is(welcomeSchema, welcome) && isSameToken(welcome.token, place.ownerToken);
  if (!welcomed || welcome.protocol !== PROTOCOL) socket.destroy();
  if (!welcomed) return null;
  if (welcome.protocol !== PROTOCOL)
    throw new CommandError('unavailable', 'Another version of Winch is running. Quit it, then try again');

  if (systemProxy) offerSystemProxy(channel, systemProxy);
  const session = connectSession<Commands, Changes>(channel);
  return {
    call: session.call,
    events: session.events,
    ended,
    async close() {
      await session.close();
      // The owner hangs up once it has paused what this session was running.
      await ended;
    },
  };
}

/** A session with the engine of another process, or null if none answers. */
export async function attach(
  folder: string,
  caller: Caller & DownloaderOptions,
  patienceMs: number,
): Promise<EngineSession | null> {
  for (const place of placesToCall(folder)) {
    const link = await call(place, caller, patienceMs);
    if (link) return link;
  }
  return null;
}
