import { once } from 'node:events';
import net, { type Socket } from 'node:net';
import * as v from 'valibot';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { serveSession } from '../../../src-shared/contract/wire.ts';
import { Task } from '../../../src-shared/task/index.ts';
import type { Caller } from '../engine.ts';
import { clientHandshakeSchema, isSameToken, PROTOCOL_VERSION } from './handshake.ts';
import { endpointsToListen, type Endpoint } from './socket-path.ts';
import { firstMessage, socketChannel } from './socket-channel.ts';
import { ClientProxyResolvers } from './system-proxy.ts';

/** How long a client that has stopped reading can keep this process from exiting. */
const DISCONNECT_TIMEOUT_MS = 2000;

/** Accepts connections from other `winch` processes on a socket that only this user can open. */
export class IpcServer {
  /** Returns null if the engine is stopping. The client is then disconnected, and looks for an engine again. */
  readonly #openSession: (caller: Caller) => Promise<EngineClient | null>;
  readonly #sockets = new Set<Socket>();
  #server: net.Server | undefined;
  readonly proxyResolvers = new ClientProxyResolvers();

  constructor(openSession: (caller: Caller) => Promise<EngineClient | null>) {
    this.#openSession = openSession;
  }

  /**
   * Listens on the first endpoint that works. If none does, as on a full disk, the engine serves only its own
   * process.
   */
  async open(folder: string): Promise<void> {
    for (const endpoint of endpointsToListen(folder)) {
      const server = net.createServer({ allowHalfOpen: true }, (socket) => {
        void this.#serve(socket, endpoint);
      });
      try {
        await once(server.listen(endpoint.address), 'listening');
      } catch {
        continue;
      }
      // A failure to accept a connection is ignored, because the client retries.
      server.on('error', () => undefined);
      this.#server = server;
      return;
    }
  }

  /**
   * Deletes the socket file, so call it before releasing the data folder's lock. Afterwards, the file could be the
   * next owner's.
   */
  stopListening(): void {
    this.#server?.close();
  }

  async disconnectClients(): Promise<void> {
    const closed = [...this.#sockets].map((socket) => {
      socket.destroySoon();
      return new Promise((resolve) => socket.on('close', resolve));
    });
    await Task.all(closed)
      .timeout(DISCONNECT_TIMEOUT_MS)
      .catch(() => undefined);
    for (const socket of this.#sockets) socket.destroy();
  }

  async #serve(socket: Socket, endpoint: Endpoint): Promise<void> {
    this.#sockets.add(socket);
    socket.on('close', () => this.#sockets.delete(socket));
    const channel = socketChannel(socket);
    const handshake = await firstMessage(channel);
    const isAuthenticated =
      v.is(clientHandshakeSchema, handshake) && isSameToken(handshake.token, endpoint.guestToken);
    const session = isAuthenticated
      ? await this.#openSession({ transport: handshake.carrier, allowedFolders: handshake.allowedFolders })
      : null;
    if (session) {
      this.proxyResolvers.listenTo(channel);
      channel.send({ token: endpoint.ownerToken, protocol: PROTOCOL_VERSION });
      await serveSession(channel, session);
    }
    socket.destroySoon();
  }
}
