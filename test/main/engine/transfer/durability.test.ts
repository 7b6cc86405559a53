import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, it, vi } from 'vitest';
import { Gate, KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { until } from '../../../support/until.ts';
import { afterPowerCut, beforeEachOperation, systemError } from './file-layer.ts';
import { createTestDownload } from './harness.ts';

vi.mock('node:fs/promises', async (original) =>
  (await import('./file-layer.ts')).promisedFileLayer(await original()),
);

const file = new SampleFile(3 * MiB);
const oneConnection = { settings: { connections: 1 } };

/** A download that was stopped after its first MiB, and a server that will now send the rest. */
async function interruptedDownload(download = createTestDownload()) {
  const server = await serve((visit) => visit.send(file, { silentAfter: MiB }));
  await download.interrupt(server.url(), MiB, oneConnection);
  server.answer = (visit) => visit.send(file);
  server.visits.length = 0;
  return { server, download };
}

/** A running download whose checkpoint has its first MiB, and which gets no more until the gate opens. */
async function stalledDownload() {
  const gate = new Gate(MiB);
  const server = await serve((visit) => visit.send(file, { gate }));
  const download = createTestDownload();
  const { task } = download.start(server.url(), oneConnection);
  await until(() => download.checkpointedBytes() === MiB);
  return { server, download, task, gate };
}

describe.skipIf(process.platform === 'win32')('a power cut', () => {
  it('leaves every byte that any checkpoint lists', async () => {
    const server = await serve((visit) => visit.send(file, { rate: 100 * KiB }), { roundTripMs: 5 });
    const download = createTestDownload();
    const claims = [];
    download.beforeSave = async ({ written }) => {
      const survivor = afterPowerCut(download.folder).get(path.basename(download.partPath));
      claims.push(
        ...written.map(({ start, end }) => survivor?.subarray(start, end).equals(file.bytes(start, end))),
      );
    };
    await download.delivers(server.url(), file);
    expect(claims.length).toBeGreaterThan(2);
    expect(new Set(claims)).toEqual(new Set([true]));
  });

  it('leaves a file that was reported finished', async () => {
    const small = new SampleFile(10 * KiB);
    const server = await serve((visit) => visit.send(small));
    const download = createTestDownload();
    await download.start(server.url()).task;
    expect(afterPowerCut(download.folder)).toEqual(new Map([['file.bin', small.bytes()]]));
  });
});

describe.each([
  ['a plain file', file, {}],
  ['an encoded file', SampleFile.of(gzipSync(file.bytes())), { 'content-encoding': 'gzip' }],
])('%s that is stopped while being finished needs no further request', (_, sent, headers) => {
  it.each(['link', 'unlink', 'commit'])('before the %s', async (moment) => {
    const server = await serve((visit) => visit.send(sent, { headers }));
    const first = createTestDownload();
    const second = createTestDownload();
    // Gives `second` the files and the checkpoint that a crash of `first` would leave at this moment.
    const copyState = () => {
      for (const name of first.names())
        fs.linkSync(path.join(first.folder, name), path.join(second.folder, name));
      second.partPath = path.join(second.folder, path.basename(first.partPath));
      second.checkpoint = {
        ...first.checkpoint,
        finalPath: path.join(second.folder, path.basename(first.checkpoint.finalPath)),
      };
    };
    beforeEachOperation((operation) => {
      if (operation === moment && !second.checkpoint) copyState();
    });
    await first.start(server.url(), oneConnection).task;
    if (moment === 'commit') copyState();

    server.stop();
    await second.delivers(server.url(), file);
  });
});

describe('a part file is noticed between runs if it was', () => {
  it.each([
    ['deleted', (part) => fs.rmSync(part)],
    ['cut short', (part) => fs.truncateSync(part, MiB - 1)],
    ['emptied and padded', (part) => fs.writeFileSync(part, Buffer.alloc(MiB))],
    ['swapped', (part) => fs.writeFileSync(part, new SampleFile(MiB, 2).bytes())],
  ])('%s', async (_, damage) => {
    const { server, download } = await interruptedDownload();
    damage(download.partPath);
    await download.delivers(server.url(), file);
    expect(download.restarts()).toEqual(['part-file-changed']);
  });
});

it('bytes that were appended to a part file are not in the finished one', async () => {
  const { server, download } = await interruptedDownload();
  fs.appendFileSync(download.partPath, Buffer.alloc(file.size));
  await download.delivers(server.url(), file);
});

describe('a part file is noticed during the download if it is', () => {
  it.each([
    ['deleted', (part) => fs.rmSync(part)],
    ['cut short', (part) => fs.truncateSync(part, 100 * KiB)],
  ])('%s', async (_, damage) => {
    const { download, task, gate } = await stalledDownload();
    damage(download.partPath);
    gate.open();
    expect(await file.isAt((await task).path)).toBe(true);
    expect(download.restarts()).toEqual(['part-file-changed']);
  });
});

describe('trouble with the disk stops the download with its cause, and keeps the progress', () => {
  it.each([
    ['ENOSPC', 'disk-full'],
    ['EFBIG', 'file-too-large'],
    ['EROFS', 'folder-read-only'],
    ['EIO', 'disk-error'],
  ])('%s', async (errno, code) => {
    const server = await serve((visit) => visit.send(file, { rate: 8 * MiB }));
    const download = createTestDownload();
    let written = 0;
    beforeEachOperation((operation, buffers, position) => {
      if (operation !== 'write') return;
      if (position > 0) throw systemError(errno);
      written = Buffer.concat(buffers).length;
    });
    expect(await download.failure(server.url(), oneConnection)).toMatchObject({ code });
    expect(download.checkpoint.written).toEqual([{ start: 0, end: written }]);

    beforeEachOperation(undefined);
    await download.delivers(server.url(), file);
    expect(download.restarts()).toEqual([]);
  });

  it('a sync that fails once', async () => {
    const { download, task, gate } = await stalledDownload();
    let syncs = 0;
    beforeEachOperation((operation) => {
      if (operation === 'sync' && ++syncs === 1) throw systemError('EIO');
    });
    gate.open();
    await expect(task).rejects.toMatchObject({ code: 'disk-error' });
    expect(download.checkpointedBytes()).toBe(MiB);
  });

  it.skipIf(process.platform === 'win32')('a folder that vanishes', async () => {
    const { server, download, task, gate } = await stalledDownload();
    const elsewhere = path.join(scratchFolder(), 'away');
    fs.renameSync(download.folder, elsewhere);
    gate.open();
    await expect(task).rejects.toMatchObject({ code: 'folder-missing' });
    expect(await download.failure(server.url())).toMatchObject({ code: 'folder-missing' });

    fs.renameSync(elsewhere, download.folder);
    await download.delivers(server.url(), file);
    expect(download.restarts()).toEqual([]);
  });

  it.skipIf(process.platform === 'win32')('a drive that leaves its empty mount point', async () => {
    const { server, download, task, gate } = await stalledDownload();
    const elsewhere = path.join(scratchFolder(), 'away');
    fs.renameSync(download.folder, elsewhere);
    fs.mkdirSync(download.folder);
    gate.open();
    await expect(task).rejects.toMatchObject({ code: 'drive-away', detail: download.folder });
    expect(await download.failure(server.url())).toMatchObject({ code: 'drive-away' });
    expect(download.names()).toEqual([]);

    fs.renameSync(elsewhere, download.folder);
    await download.delivers(server.url(), file);
    expect(download.restarts()).toEqual([]);
  });

  it("FAT32's limit, which Windows reports as a full disk", async () => {
    const huge = new SampleFile(5 * 1024 * MiB);
    const server = await serve((visit) =>
      visit.send(huge, { ranges: () => ({ start: huge.size - MiB, end: huge.size }) }),
    );
    beforeEachOperation((operation) => {
      if (operation === 'write') throw systemError('ENOSPC');
      return operation === 'statfs' ? { blocks: 1e6, bavail: 1e5, bsize: MiB } : undefined;
    });
    expect(await createTestDownload().failure(server.url(), oneConnection)).toMatchObject({
      code: 'file-too-large',
    });
  });

  it('a write that fails only after the connection has failed too', async () => {
    const large = new SampleFile(512 * MiB);
    const wrongRange = () => ({ start: large.size - MiB, end: large.size });
    const server = await serve((visit) => visit.send(large, { ranges: wrongRange }));
    beforeEachOperation(async (operation) => {
      if (operation !== 'write') return;
      await sleep(300);
      throw systemError('ENOSPC');
    });
    const settings = { connections: 1, retries: 0 };
    expect(await createTestDownload().failure(server.url(), { settings })).toMatchObject({
      code: 'disk-full',
    });
  });

  it('too little space beside the other downloads on the volume', async () => {
    beforeEachOperation((operation) =>
      operation === 'statfs' ? { blocks: 1000, bavail: 7, bsize: MiB } : undefined,
    );
    const server = await serve((visit) => visit.send(file));
    const silent = await serve((visit) => visit.send(file, { silentAfter: 16 * KiB }));
    const [first, second, third] = [createTestDownload(), createTestDownload(), createTestDownload()];
    const running = [first, second].map((download) => download.start(silent.url(), oneConnection));
    await until(() => first.names().length + second.names().length === 2);
    expect(await third.failure(server.url())).toMatchObject({
      code: 'disk-full',
      detail: expect.stringMatching(/^2(\.\d+)? Mi?B more needed/),
    });

    running[0].task.cancel();
    await running[0].stopped();
    await third.delivers(server.url(), file);
  });

  it('too little space, before any byte is written', async () => {
    const server = await serve((visit) => visit.send(file));
    beforeEachOperation((operation) =>
      operation === 'statfs' ? { blocks: 1000, bavail: 2, bsize: MiB } : undefined,
    );
    const download = createTestDownload();
    expect(await download.failure(server.url())).toMatchObject({
      code: 'disk-full',
      detail: expect.stringContaining('needed'),
    });
    expect(download.names()).toEqual([]);
  });
});

describe('a slow disk', () => {
  it('throttles the connection without making it time out', async () => {
    const large = new SampleFile(64 * MiB);
    const server = await serve((visit) => visit.send(large));
    const disk = Promise.withResolvers();
    beforeEachOperation((operation) => (operation === 'write' ? disk.promise : undefined));
    const download = createTestDownload();
    const { task } = download.start(server.url(), {
      settings: { connections: 1, silenceMs: 1000, retries: 0 },
    });
    // Reports come at most 10 times a second, so this outlasts the timeout.
    await until(() => download.activities.length > 16);
    expect(task.progress.received).toBeLessThan(8 * MiB);
    disk.resolve();
    expect(await large.isAt((await task).path)).toBe(true);
    expect(server.visits).toHaveLength(1);
  });
});

describe('a volume without hard links', () => {
  it('still never loses a file to the rename', async () => {
    const server = await serve((visit) => visit.send(file));
    const download = createTestDownload();
    const taken = path.join(download.folder, 'file.bin');
    beforeEachOperation((operation) => {
      if (operation !== 'link') return;
      fs.writeFileSync(taken, 'mine');
      throw systemError('EPERM');
    });
    expect((await download.start(server.url()).task).path).toBe(path.join(download.folder, 'file (1).bin'));
    expect(fs.readFileSync(taken, 'utf8')).toBe('mine');
  });
});

describe('a volume that takes only writes in order', () => {
  const refuseToSeek = (download) =>
    beforeEachOperation((operation, _, position) => {
      if (operation !== 'write' || position === undefined) return;
      if (position !== fs.statSync(download.partPath).size) throw systemError('ESPIPE');
    });

  it('gets one connection', async () => {
    const server = await serve((visit) => visit.send(file, { rate: 8 * MiB }), { roundTripMs: 20 });
    const download = createTestDownload();
    refuseToSeek(download);
    await download.delivers(server.url(), file);
    expect(download.restarts()).toEqual([]);
  });

  it('and cannot read a file that is being written still survives cuts and verifies a checksum', async () => {
    const server = await serve((visit) => visit.send(file, { cutAfter: MiB }));
    const download = createTestDownload();
    beforeEachOperation((operation, flags) => {
      if (operation === 'read' && flags?.includes('+')) throw systemError('EPERM', 'read');
    });
    const checksum = { algorithm: 'md5', hex: file.hash('md5'), source: 'user' };
    expect((await download.delivers(server.url(), file, { checksum })).verified).toEqual(checksum);
    expect(download.restarts()).toEqual(['cannot-resume']);
  });

  it('starts again if it cannot append to a closed file either', async () => {
    const { server, download } = await interruptedDownload();
    beforeEachOperation((operation, _, position) => {
      if (operation === 'write' && position !== undefined) throw systemError('ESPIPE');
    });
    await download.delivers(server.url(), file);
    expect(download.restarts()).toEqual(['cannot-resume']);
  });
});
