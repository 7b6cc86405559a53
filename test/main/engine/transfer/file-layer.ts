// A stand-in for node:fs that works on real files, but knows what a power cut would leave, and can fail.
import { createRequire } from 'node:module';
import path from 'node:path';
import { onTestFinished } from 'vitest';

// An import would wait for the stand-in that this file is making.
const { readFileSync, readdirSync, statSync } = createRequire(import.meta.url)('node:fs');

/** By inode: what was in the file when its last sync began. */
const syncedBytes = new Map<number, Buffer>();
/** By folder: the inode of each name when its last sync began. */
const syncedNames = new Map<string, Map<string, number>>();
let intercept: ((operation: string, ...args: unknown[]) => unknown) | undefined;

/** Until the test ends, `hook` runs before each file operation, which it can delay or make fail. */
export function beforeEachOperation(hook: typeof intercept) {
  intercept = hook;
  onTestFinished(() => void (intercept = undefined));
}

export const systemError = (code: string) => Object.assign(new Error(code), { code, syscall: 'write' });

/** The files of `folder`, by name, if the power went now. */
export function afterPowerCut(folder: string) {
  const names = [...(syncedNames.get(folder) ?? [])];
  return new Map(names.map(([name, inode]) => [name, syncedBytes.get(inode) ?? Buffer.alloc(0)]));
}

function listing(folder: string) {
  const entries = readdirSync(folder).map((name) => [
    name,
    statSync(path.join(folder, name), { throwIfNoEntry: false })?.ino,
  ]);
  return new Map(entries.filter(([, inode]) => inode));
}

function watched(handle, file: string) {
  const { writev, datasync, sync } = handle;
  handle.writev = async (...args) => {
    await intercept?.('write', ...args);
    return writev.apply(handle, args);
  };
  handle.datasync = async () => {
    await intercept?.('sync');
    const { ino } = await handle.stat();
    const isInPlace = statSync(file, { throwIfNoEntry: false })?.ino === ino;
    const bytes = isInPlace ? readFileSync(file) : Buffer.alloc(0);
    await datasync.call(handle);
    syncedBytes.set(ino, bytes);
  };
  handle.sync = async () => {
    await intercept?.('sync-folder');
    const names = listing(file);
    await sync.call(handle);
    syncedNames.set(file, names);
  };
  return handle;
}

/** For node:fs. A hook that wants a write to be slow returns a promise, which here costs a moment's block. */
export function blockingFileLayer(real) {
  const writeSync = (descriptor, bytes, offset, length, position) => {
    if (intercept?.('write', [bytes], position))
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    return real.writeSync(descriptor, bytes, offset, length, position);
  };
  return { ...real, default: { ...real.default, writeSync } };
}

export function fileLayer(real) {
  const layer = { ...real };
  for (const operation of ['link', 'unlink', 'rename', 'statfs']) {
    layer[operation] = async (...args) => (await intercept?.(operation, ...args)) ?? real[operation](...args);
  }
  layer.open = async (file, flags) => {
    await intercept?.('open', file, flags);
    const handle = await real.open(file, flags);
    // Inodes are used again.
    if (flags === 'wx+') syncedBytes.delete((await handle.stat()).ino);
    return watched(handle, file);
  };
  return { ...layer, default: layer };
}
