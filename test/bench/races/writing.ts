import fs from 'node:fs';
import path from 'node:path';
import { MiB } from '../../servers/sample-file.ts';
import { inFreshFolder } from './clients.ts';

/**
 * How long it takes just to write so large a file. It also readies the memory for the next run: a virtual machine
 * hands idle pages back to its host, and they then take up to three times as long to fill.
 */
export function secondsToWrite(size: number) {
  return inFreshFolder(async (folder) => {
    const bytes = Buffer.alloc(MiB, 1);
    const began = performance.now();
    const descriptor = fs.openSync(path.join(folder, 'file.bin'), 'w');
    for (let written = 0; written < size;) written += fs.writeSync(descriptor, bytes);
    fs.closeSync(descriptor);
    return (performance.now() - began) / 1000;
  });
}
