// A stand-in for node:fs that works on real files, but knows what a power cut would leave, and can fail.
import { createRequire } from 'node:module';
import path from 'node:path';
import { promisify } from 'node:util';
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

/** For node:fs. A hook that wants a call to be slow returns a promise, which costs a blocking call a moment. */
export function fileLayer(real) {
  const layer = { ...real.default };
  const paths = new Map<number, string>();
  const opened = (descriptor, file, flags) => {
    paths.set(descriptor, file);
    // Inodes are used again.
    if (flags === 'wx+') syncedBytes.delete(real.fstatSync(descriptor).ino);
    return descriptor;
  };
  const block = (...args) =>
    intercept?.(...args) && Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  const inThread = (operation) => Object.assign(() => {}, { [promisify.custom]: operation });

  layer.openSync = (file, flags) => opened(real.openSync(file, flags), file, flags);
  layer.open = inThread(async (file, flags) => opened(await promisify(real.open)(file, flags), file, flags));
  layer.linkSync = (...args) => (block('link', ...args), real.linkSync(...args));
  layer.unlinkSync = (...args) => (block('unlink', ...args), real.unlinkSync(...args));
  layer.writeSync = (descriptor, bytes, offset, length, position) => {
    block('write', [bytes], position);
    return real.writeSync(descriptor, bytes, offset, length, position);
  };
  layer.writev = inThread(async (descriptor, ...args) => {
    await intercept?.('write', ...args);
    return promisify(real.writev)(descriptor, ...args);
  });
  layer.fdatasync = inThread(async (descriptor) => {
    await intercept?.('sync');
    const { ino } = real.fstatSync(descriptor);
    const file = paths.get(descriptor)!;
    const bytes =
      statSync(file, { throwIfNoEntry: false })?.ino === ino ? readFileSync(file) : Buffer.alloc(0);
    await promisify(real.fdatasync)(descriptor);
    syncedBytes.set(ino, bytes);
  });
  layer.fsync = inThread(async (descriptor) => {
    const folder = paths.get(descriptor)!;
    const names = listing(folder);
    await promisify(real.fsync)(descriptor);
    syncedNames.set(folder, names);
  });
  return { ...real, linkSync: layer.linkSync, unlinkSync: layer.unlinkSync, default: layer };
}

/** For node:fs/promises. */
export function promisedFileLayer(real) {
  const layer = { ...real };
  for (const operation of ['link', 'unlink', 'statfs']) {
    layer[operation] = async (...args) => (await intercept?.(operation, ...args)) ?? real[operation](...args);
  }

  return { ...layer, default: layer };
}
