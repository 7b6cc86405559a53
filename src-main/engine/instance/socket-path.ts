// Where the owner of a data folder listens, such that only this user can reach it.
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

/** macOS allows 104 bytes, one of them a NUL. */
const SOCKET_PATH_BYTES = 103;

export interface SocketAddress {
  address: string;
  /** What each side says to prove that it is this user. Empty where the socket's folder proves it. */
  guestToken: string;
  ownerToken: string;
}

/** In the data folder if its path is short enough and its volume has sockets, else under /tmp. */
function socketPaths(folder: string): string[] {
  const digest = createHash('sha256').update(folder).digest('hex').slice(0, 24);
  // Not TMPDIR, which two processes of one user need not agree on.
  return [path.join(folder, 'run', 'engine.sock'), `/tmp/winch-${process.getuid?.()}/${digest}.sock`].filter(
    (socket) => Buffer.byteLength(socket) <= SOCKET_PATH_BYTES,
  );
}

function isPrivate(folder: string): boolean {
  const stats = fs.lstatSync(folder, { throwIfNoEntry: false });
  return stats?.isDirectory() === true && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
}

const bySocket = (address: string): SocketAddress => ({ address, guestToken: '', ownerToken: '' });

/** Any user can open a named pipe, or take its name. The tokens lie in the user's own profile. */
const pipeFile = (folder: string): string => path.join(folder, 'owner.json');

/** The places at which to try to listen, best first. Only the holder of the lock may ask. */
export function* placesToListen(folder: string, platform = process.platform): Generator<SocketAddress> {
  if (platform === 'win32') {
    const place = {
      address: `\\\\.\\pipe\\winch-${randomUUID()}`,
      guestToken: randomUUID(),
      ownerToken: randomUUID(),
    };
    try {
      fs.writeFileSync(pipeFile(folder), JSON.stringify(place), { mode: 0o600 });
    } catch {
      // As on a full disk. No guest could learn of the pipe.
      return;
    }
    return yield place;
  }
  for (const address of socketPaths(folder)) {
    try {
      fs.mkdirSync(path.dirname(address), { recursive: true, mode: 0o700 });
      if (!isPrivate(path.dirname(address))) continue;
      fs.rmSync(address, { force: true });
    } catch {
      continue;
    }
    yield bySocket(address);
  }
}

export function placesToCall(folder: string, platform = process.platform): SocketAddress[] {
  if (platform !== 'win32')
    return socketPaths(folder)
      .filter((socket) => isPrivate(path.dirname(socket)))
      .map(bySocket);
  try {
    return [JSON.parse(fs.readFileSync(pipeFile(folder), 'utf8')) as SocketAddress];
  } catch {
    // The owner has not finished writing it.
    return [];
  }
}
