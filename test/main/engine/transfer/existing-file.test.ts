import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { KiB, SampleFile, serve } from '../../../servers/index.ts';
import { createTestDownload } from './harness.ts';

const old = new SampleFile(200 * KiB, 1);
const revised = new SampleFile(old.size, 2);
const named = { headers: { 'content-disposition': 'attachment; filename=file.bin' } };

/** A download into a folder that has `old` already, with the time that the server gave it. */
async function besideOld(answer) {
  const server = await serve(answer);
  const download = createTestDownload();
  const existing = path.join(download.folder, 'file.bin');
  fs.writeFileSync(existing, old.bytes());
  fs.utimesSync(existing, new Date(), new Date(old.modified));
  return { server, download, existing };
}

describe('skipExisting', () => {
  const options = { skipExisting: true };

  it('keeps a file that the link names, without a request', async () => {
    const { server, download } = await besideOld((visit) => visit.send(revised));
    expect((await download.delivers(server.url(), old, options)).wasKept).toBe(true);
    expect(server.visits).toEqual([]);
  });

  it.each([revised, new SampleFile(0)])('keeps a file that only the response names (%#)', async (served) => {
    const { server, download } = await besideOld((visit) => visit.send(served, named));
    expect((await download.delivers(server.url('/get.php?id=1'), old, options)).wasKept).toBe(true);
  });

  it('downloads a file that is not there', async () => {
    const server = await serve((visit) => visit.send(revised));
    expect((await createTestDownload().delivers(server.url(), revised, options)).wasKept).toBeUndefined();
    expect(server.visits).toHaveLength(1);
  });

  it("does not take a file that fails the user's checksum for the download", async () => {
    const { server, download, existing } = await besideOld((visit) => visit.send(revised));
    const checksum = { algorithm: 'sha256', hex: revised.hash(), source: 'user' };
    const saved = await download.start(server.url(), { ...options, checksum }).task;
    expect([await old.isAt(existing), await revised.isAt(saved.path)]).toEqual([true, true]);
  });
});

describe('conditionalGet', () => {
  const updating = { conditionalGet: true, allowOverwrite: true };

  it('keeps the file if the server says that it is current', async () => {
    const { server, download } = await besideOld((visit) =>
      visit.headers['if-modified-since'] === old.modified ? visit.reply(304) : visit.reply(400),
    );
    expect((await download.delivers(server.url(), old, updating)).wasKept).toBe(true);
  });

  it('keeps the file if a server that ignores the condition sends the same date and size', async () => {
    const { server, download } = await besideOld((visit) => visit.send(old, named));
    expect((await download.delivers(server.url('/latest'), old, updating)).wasKept).toBe(true);
  });

  it.each([
    ['a later date', revised, {}],
    ['another size', new SampleFile(old.size + 1), {}],
    ['no date', revised, { 'last-modified': null }],
  ])('replaces the file with one that has %s', async (_, served, headers) => {
    const { server, download } = await besideOld((visit) => visit.send(served, { headers }));
    await download.delivers(server.url(), served, updating);
  });

  it('leaves the old file until the new one is whole, and then dates it by the server', async () => {
    const { server, download, existing } = await besideOld((visit) =>
      visit.send(revised, { silentAfter: 64 * KiB }),
    );
    await download.interrupt(server.url(), 64 * KiB, updating);
    expect(await old.isAt(existing)).toBe(true);
    server.answer = (visit) => visit.send(revised);
    await download.delivers(server.url(), revised, updating);
    expect(fs.statSync(existing).mtime.toUTCString()).toBe(revised.modified);
  });

  it('overwrites nothing without allowOverwrite', async () => {
    const { server, download, existing } = await besideOld((visit) => visit.send(revised));
    await download.start(server.url(), { conditionalGet: true }).task;
    expect(download.names()).toEqual(['file (1).bin', 'file.bin']);
    expect(await old.isAt(existing)).toBe(true);
  });
});

it('allowOverwrite does not replace a file with one that fails its checksum', async () => {
  const { server, download, existing } = await besideOld((visit) => visit.send(revised));
  const checksum = { algorithm: 'md5', hex: '0'.repeat(32), source: 'user' };
  await download.failure(server.url(), { allowOverwrite: true, checksum });
  expect(download.names()).toEqual(['file.bin', 'file.bin.mismatch']);
  expect(await old.isAt(existing)).toBe(true);
});
