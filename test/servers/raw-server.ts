import { once } from 'node:events';
import net, { type AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';

/** A server for what Node's own would refuse to send. It closes each connection after `answer`'s bytes. */
export async function serveRaw(answer: (request: string) => string | Buffer) {
  const server = net.createServer((socket) => {
    socket
      .on('error', () => {})
      .once('data', (request) => socket.end(answer(request.toString('latin1')), 'latin1'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/file.bin`;
}
