// A wrapper for node:fs/promises that works on real files, but knows what a power cut would leave, and can fail.
import path from 'node:path';
import { onTestFinished } from 'vitest';

const { fstatSync, readFileSync, readdirSync, statSync } = process.getBuiltinModule('node:fs');

/** By inode: what was in the file when its last sync began. */
const syncedBytes = new Map<number, Buffer>();
/** By folder: the inode of each name when the folder's last sync began. */
const syncedNames = new Map<string, Map<string, number>>();
let intercept: ((operation: string, ...args: unknown[]) => unknown) | undefined;

/** Until the test ends, `hook` runs before each file operation, which it can delay or make fail. */
export function beforeEachOperation(hook: typeof intercept) {
  intercept = hook;
  onTestFinished(() => {
    intercept = undefined;
  });
}

export const systemError = (code: string, syscall = 'write') =>
  Object.assign(new Error(code), { code, syscall });

/** The files of `folder`, by name, if the power went now. */
export function afterPowerCut(folder: string) {
  const names = [...(syncedNames.get(folder) ?? [])];
  return new Map(names.map(([name, inode]) => [name, syncedBytes.get(inode) ?? Buffer.alloc(0)]));
}

const inodeAt = (file: string) => statSync(file, { throwIfNoEntry: false })?.ino;

function inodesByName(folder: string) {
  const entries = readdirSync(folder).map((name) => [name, inodeAt(path.join(folder, name))]);
  return new Map(entries.filter(([, inode]) => inode));
}

/** Intercepts a FileHandle's writes, and records what its syncs make durable. */
function watchHandle(handle, file: string, flags: string) {
  const { ino } = fstatSync(handle.fd);
  // A new file may get the inode of a deleted one.
  if (flags === 'wx+') syncedBytes.delete(ino);

  const { read, writev, datasync, sync } = handle;
  handle.read = async (...args) => {
    await intercept?.('read', flags);
    return read.apply(handle, args);
  };
  handle.writev = async (...args) => {
    await intercept?.('write', ...args);
    return writev.apply(handle, args);
  };
  handle.datasync = async () => {
    await intercept?.('sync');
    const bytes = inodeAt(file) === ino ? readFileSync(file) : Buffer.alloc(0);
    await datasync.call(handle);
    syncedBytes.set(ino, bytes);
  };
  // The engine uses the full sync only for folders.
  handle.sync = async () => {
    const names = inodesByName(file);
    await sync.call(handle);
    syncedNames.set(file, names);
  };
  return handle;
}

/** The module to put in the place of node:fs/promises, given the real one. */
export function promisedFileLayer(real) {
  const layer = { ...real };
  layer.open = async (file, flags) => watchHandle(await real.open(file, flags), file, flags);
  for (const operation of ['link', 'unlink', 'statfs']) {
    layer[operation] = async (...args) => (await intercept?.(operation, ...args)) ?? real[operation](...args);
  }
  return { ...layer, default: layer };
}
