import { once } from 'node:events';
import net, { type AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * A TCP server for responses that Node's HTTP server refuses to send. It sends what `respond` returns, then
 * closes.
 */
export async function serveRaw(respond: (request: string) => string | Buffer) {
  const server = net.createServer((socket) => {
    socket
      .on('error', () => {})
      .once('data', (request) => socket.end(respond(request.toString('latin1')), 'latin1'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/file.bin`;
}
