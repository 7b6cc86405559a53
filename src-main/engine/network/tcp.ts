import net, { type OnReadOpts, type Socket } from 'node:net';
import type { Endpoint } from './route.ts';

/** How long to try each of a host's IP addresses. A distant server cannot meet Node's default of 250 ms. */
export const ADDRESS_TIMEOUT_MS = 2000;

/** Resolves once the socket emits `event`. The signal destroys the socket, also after that. */
export function whenConnected(socket: Socket, event: string, signal: AbortSignal): Promise<Socket> {
  const destroy = (): void => {
    socket.destroy(new Error('Cancelled'));
  };
  if (signal.aborted) destroy();
  signal.addEventListener('abort', destroy);
  return new Promise((resolve, reject) => {
    socket.on('error', reject);
    socket.once(event, () => resolve(socket));
  });
}

export function connectTcp(
  { host, port }: Endpoint,
  signal: AbortSignal,
  onread?: OnReadOpts,
): Promise<Socket> {
  const socket = net.connect({ host, port, onread, autoSelectFamilyAttemptTimeout: ADDRESS_TIMEOUT_MS });
  return whenConnected(socket.setNoDelay(), 'connect', signal);
}
