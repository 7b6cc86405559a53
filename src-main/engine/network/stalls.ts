// After sleep or a change of network, a socket can be dead without either end knowing. TCP takes minutes to notice.
import type { Socket } from 'node:net';
import { Task } from '../../../src-shared/task/index.ts';

/** A socket that is receiving a file gets something within this time, on all but the slowest links. */
const SILENCE_MS = 300;
const KEEP_ALIVE_DELAY_MS = 1000;

/**
 * Call it when the network has changed. If nothing more arrives on the socket, and `isReplaceable` says that a new one
 * could go on where this one stopped, the socket is destroyed. Otherwise the server may just be slow, and giving up
 * would lose the download, so TCP keep-alive probes find out whether the server is still there.
 */
export function dropIfStalled(socket: Socket, isReplaceable: () => boolean): void {
  const { bytesRead } = socket;
  void Task.delay(SILENCE_MS).then(() => {
    if (socket.destroyed || socket.bytesRead > bytesRead) return;
    if (isReplaceable())
      socket.destroy(Object.assign(new Error('The network changed'), { code: 'ENETRESET' }));
    else socket.setKeepAlive(true, KEEP_ALIVE_DELAY_MS);
  });
}
