import { once } from 'node:events';
import net, { type Socket } from 'node:net';
import * as v from 'valibot';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { serveSession } from '../../../src-shared/contract/wire.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { Caller } from '../engine.ts';
import { helloSchema, isSameToken, PROTOCOL } from './handshake.ts';
import { placesToListen, type SocketAddress } from './socket-path.ts';
import { firstMessage, socketChannel } from './socket-channel.ts';
import { GuestProxies } from './system-proxy.ts';

/** How long a guest that has stopped reading can keep this process from exiting. */
const FAREWELL_MS = 2000;

/** Lets other processes in. */
export class IpcServer {
  /** Null turns the caller away, to look for an engine again. */
  readonly #admit: (caller: Caller) => Promise<EngineClient | null>;
  readonly #sockets = new Set<Socket>();
  #server: net.Server | undefined;
  readonly guestProxies = new GuestProxies();

  constructor(admit: (caller: Caller) => Promise<EngineClient | null>) {
    this.#admit = admit;
  }

  /** Where no place can be listened at, as on a full disk, the engine serves only its own process. */
  async open(folder: string): Promise<void> {
    for (const place of placesToListen(folder)) {
      const server = net.createServer({ allowHalfOpen: true }, (socket) => void this.#serve(socket, place));
      try {
        await once(server.listen(place.address), 'listening');
      } catch {
        continue;
      }
      // A guest that could not be accepted tries again.
      this.#server = server.on('error', () => undefined);
      return;
    }
  }

  /** This deletes the socket, so it must come before the lock is released and another owner makes its own. */
  shut(): void {
    this.#server?.close();
  }

  async dismissGuests(): Promise<void> {
    const gone = [...this.#sockets].map((socket) => {
      socket.destroySoon();
      return new Promise((resolve) => socket.on('close', resolve));
    });
    await Task.all(gone)
      .timeout(FAREWELL_MS)
      .catch(() => undefined);
    for (const socket of this.#sockets) socket.destroy();
  }

  async #serve(socket: Socket, place: SocketAddress): Promise<void> {
    this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket)));
    const channel = socketChannel(socket);
    const hello = await firstMessage(channel);
    const isUser = v.is(helloSchema, hello) && isSameToken(hello.token, place.guestToken);
    const session = isUser ? await this.#admit(hello) : null;
    if (session) {
      this.guestProxies.listenTo(channel);
      channel.send({ token: place.ownerToken, protocol: PROTOCOL });
      await serveSession(channel, session);
    }
    socket.destroySoon();
  }
}
