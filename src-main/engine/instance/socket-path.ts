// Chooses the IPC socket (a named pipe on Windows) of a data folder's owner, the process that runs its engine.
// Only the same user may be able to connect.
import { createHash, randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

/** macOS allows 104 bytes, one of them a NUL. */
const MAX_SOCKET_PATH_BYTES = 103;

/** On Windows this is stored in `owner.json`, where other versions of Winch read it, so its keys must not change. */
export interface Endpoint {
  address: string;
  /**
   * The token that a client sends to prove that it runs as the same user. Both tokens are empty for a Unix socket,
   * which the permissions of its folder protect.
   */
  guestToken: string;
  /** The token with which the owner proves the same to the client. */
  ownerToken: string;
}

/**
 * The possible Unix socket paths, best first. /tmp is the fallback for a data folder whose path is too long, or
 * whose file system does not support sockets.
 */
function socketPaths(folder: string): string[] {
  const digest = createHash('sha256').update(folder).digest('hex').slice(0, 24);
  // TMPDIR is not used, because it can differ between two processes of the same user.
  return [path.join(folder, 'run', 'engine.sock'), `/tmp/winch-${process.getuid?.()}/${digest}.sock`].filter(
    (socket) => Buffer.byteLength(socket) <= MAX_SOCKET_PATH_BYTES,
  );
}

function isPrivate(folder: string): boolean {
  const stats = fs.lstatSync(folder, { throwIfNoEntry: false });
  return stats?.isDirectory() === true && stats.uid === process.getuid?.() && (stats.mode & 0o077) === 0;
}

const unixEndpoint = (address: string): Endpoint => ({ address, guestToken: '', ownerToken: '' });

/**
 * On Windows any user can open a named pipe, or create one with the same name. The pipe's name and tokens are
 * therefore kept in this file, inside the user's own profile.
 */
const endpointFile = (folder: string): string => path.join(folder, 'owner.json');

/**
 * The endpoints to try to listen on, best first. Call this only while holding the data folder's lock, because it
 * deletes the previous owner's socket.
 */
export function* endpointsToListen(folder: string, platform = process.platform): Generator<Endpoint> {
  if (platform === 'win32') {
    const endpoint = {
      address: `\\\\.\\pipe\\winch-${randomUUID()}`,
      guestToken: randomUUID(),
      ownerToken: randomUUID(),
    };
    try {
      fs.writeFileSync(endpointFile(folder), JSON.stringify(endpoint), { mode: 0o600 });
    } catch {
      // The disk may be full. Without the file no client can find the pipe, so none is opened.
      return;
    }
    yield endpoint;
    return;
  }
  for (const address of socketPaths(folder)) {
    try {
      fs.mkdirSync(path.dirname(address), { recursive: true, mode: 0o700 });
      if (!isPrivate(path.dirname(address))) continue;
      fs.rmSync(address, { force: true });
    } catch {
      continue;
    }
    yield unixEndpoint(address);
  }
}

/** The endpoints where the owner may be listening, best first. */
export function endpointsToConnect(folder: string, platform = process.platform): Endpoint[] {
  if (platform !== 'win32')
    return socketPaths(folder)
      .filter((socket) => isPrivate(path.dirname(socket)))
      .map(unixEndpoint);
  try {
    return [JSON.parse(fs.readFileSync(endpointFile(folder), 'utf8')) as Endpoint];
  } catch {
    // The owner has not finished writing the file.
    return [];
  }
}
