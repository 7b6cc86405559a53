import { WebSocketServer, type WebSocket } from 'ws';
import { serverLimits } from './limits.ts';
import type { Upgrade } from './route.ts';

/** A WebSocket close code (RFC 6455). */
const GOING_AWAY = 1001;

/** How long a peer has to complete the closing handshake. Stopping the server waits for this. */
const CLOSE_TIMEOUT_MS = 1000;

function dropIfBehind(socket: WebSocket): void {
  if (socket.bufferedAmount > serverLimits.unsentBytes) socket.terminate();
}

/** The WebSockets of one route. */
export class Sockets {
  readonly #server: WebSocketServer;

  /** A frame that announces more than `mostBytes` closes its socket with code 1009, unread. */
  constructor(maxBytes: number, protocol?: string) {
    // The typings of ws do not know closeTimeout yet.
    const options = { noServer: true, maxPayload: maxBytes, closeTimeout: CLOSE_TIMEOUT_MS };
    this.#server = new WebSocketServer({
      ...options,
      ...(protocol && { handleProtocols: (offered) => offered.has(protocol) && protocol }),
    });
  }

  accept({ request, socket, head }: Upgrade, opened: (socket: WebSocket) => void): void {
    this.#server.handleUpgrade(request, socket, head, (webSocket) => {
      // After a bad frame, ws closes the socket itself with the code that says why.
      webSocket.on('error', () => undefined);
      // ws responds to each ping, and unsent pongs can pile up too.
      webSocket.on('ping', () => dropIfBehind(webSocket));
      opened(webSocket);
    });
  }

  close(): void {
    this.#server.close();
    for (const socket of this.#server.clients) socket.close(GOING_AWAY);
  }
}

/** Sends a message as JSON. Calls `sent` once it has been written, or has failed. */
export function sendFrame(socket: WebSocket, message: unknown, sent?: () => void): void {
  dropIfBehind(socket);
  socket.send(JSON.stringify(message), sent);
}
