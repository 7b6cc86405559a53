import { WebSocketServer, type WebSocket } from 'ws';
import { serverLimits } from './limits.ts';
import type { Upgrade } from './route.ts';

/** The WebSockets of one route. */
export class Sockets {
  readonly #server: WebSocketServer;

  /** A frame that announces more than `mostBytes` closes its socket with code 1009, unread. */
  constructor(mostBytes: number, protocol?: string) {
    this.#server = new WebSocketServer({
      noServer: true,
      maxPayload: mostBytes,
      ...(protocol && { handleProtocols: (offered) => offered.has(protocol) && protocol }),
    });
  }

  accept({ request, socket, head }: Upgrade, opened: (socket: WebSocket) => void): void {
    this.#server.handleUpgrade(request, socket, head, (webSocket) => {
      // After a bad frame, ws closes the socket itself with the code that says why.
      opened(webSocket.on('error', () => undefined));
    });
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#server.clients) socket.terminate();
  }
}

/** Calls `sent` once the message is on its way, or never will be. */
export function sendFrame(socket: WebSocket, message: unknown, sent?: () => void): void {
  if (socket.bufferedAmount > serverLimits.unsentBytes) socket.terminate();
  socket.send(JSON.stringify(message), sent);
}
