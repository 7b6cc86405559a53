import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { KiB, MiB, SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { createTestDownload } from './harness.ts';
import { expectNoRequestWithin } from './requests.ts';

const file = new SampleFile(2 * MiB + 3);
const other = new SampleFile(file.size, 2);
const firstMiB = [{ start: 0, end: MiB }];
const oneConnection = { settings: { connections: 1 } };

describe('a part file whose checkpoint is lost', () => {
  const PART_NAME = 'get.k3f9ab.part';

  /** A new download, in a folder that has only a copy of another download's part file. */
  async function besideOrphan(link = '/file.bin?key=old') {
    const server = await serve((visit) => visit.send(file, { silentAfter: MiB }));
    const first = createTestDownload();
    await first.interrupt(server.url(link), MiB, oneConnection);
    const download = createTestDownload();
    const orphan = path.join(download.folder, PART_NAME);
    fs.copyFileSync(first.partPath, orphan);
    server.answer = (visit) => visit.send(file);
    server.visits.length = 0;
    return { server, download, orphan };
  }

  it.each([
    ['the same link', '/file.bin?key=old', {}],
    ['a fresh link', '/file.bin?key=new', {}],
    ['a link that is given its name', '/other', { name: 'file.bin' }],
    ['a download with one connection', '/file.bin', oneConnection],
  ])('is taken up by %s', async (_, link, options) => {
    const { server, download } = await besideOrphan();
    await download.delivers(server.url(link), file, options);
    expectNoRequestWithin(server, firstMiB, { afterFirst: true });
  });

  it('is taken up from a server that allows one connection', async () => {
    const { server, download } = await besideOrphan();
    server.answer = (visit) =>
      server.open > 1
        ? visit.reply(503)
        : visit.send(file, { silentAfter: visit.number === 1 ? KiB : Infinity });
    await download.delivers(server.url(), file);
    expectNoRequestWithin(server, firstMiB, { afterFirst: true });
  });

  it('does not hold its link', async () => {
    const { orphan } = await besideOrphan();
    expect(fs.readFileSync(orphan).includes('key=old')).toBe(false);
  });

  const edited = SampleFile.of(file.bytes().fill(1, 5000, 5010), 2);
  it.each([
    ['other bytes under the same validators', SampleFile.of(other.bytes()), '/file.bin', 'file.bin'],
    ['a small edit that the validators show', edited, '/file.bin?key=old', 'file.bin'],
    ['another name', file, '/copy.bin', 'copy.bin'],
  ])('is left alone by a file with %s', async (_, served, link, name) => {
    const { server, download, orphan } = await besideOrphan();
    const before = fs.readFileSync(orphan);
    server.answer = (visit) => visit.send(served);
    const saved = await download.start(server.url(link)).task;
    expect(path.basename(saved.path)).toBe(name);
    expect(await served.isAt(saved.path)).toBe(true);
    expect(fs.readFileSync(orphan).equals(before)).toBe(true);
  });

  it('is not used if it was damaged', async () => {
    const { server, download, orphan } = await besideOrphan();
    fs.writeFileSync(orphan, fs.readFileSync(orphan).fill(0, 64 * KiB, 65 * KiB));
    expect(await file.isAt((await download.start(server.url()).task).path)).toBe(true);
  });

  it('does not use up a link that works only once', async () => {
    const { server, download } = await besideOrphan();
    server.answer = (visit) => (visit.number === 1 ? visit.send(file) : visit.reply(404));
    expect(await file.isAt((await download.start(server.url()).task).path)).toBe(true);
  });
});

describe('what another program left unfinished', () => {
  const start = file.bytes(0, MiB);

  /** Writes the files into a new download's folder. */
  async function beside(files) {
    const server = await serve((visit) => visit.send(file));
    const download = createTestDownload();
    const at = (name) => path.join(download.folder, name);
    for (const [name, content] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(at(name)), { recursive: true });
      fs.writeFileSync(at(name), content);
    }
    return { server, download, at };
  }

  it.each([
    ['wget or curl', 'file.bin', { 'file.bin': start }],
    ['Chrome', 'Unconfirmed 1.crdownload', { 'Unconfirmed 1.crdownload': start }],
    ['Firefox', 'file.bin.part', { 'file.bin.part': start, 'file.bin': '' }],
    ['Firefox, named by its empty file', 'file.bin', { 'file.Ab3_x-9Z.bin.part': start, 'file.bin': '' }],
    [
      'Safari',
      'file.bin.download',
      { 'file.bin.download/file.bin': start, 'file.bin.download/Info.plist': '<' },
    ],
    ['a program that had all but finished', 'file.tmp', { 'file.tmp': file.bytes() }],
  ])('is continued from %s', async (_, given, files) => {
    const { server, download, at } = await beside(files);
    await download.delivers(server.url(), file, { continueFrom: at(given) });
    expectNoRequestWithin(server, firstMiB, { afterFirst: true });
  });

  it('has its holes filled, however small', async () => {
    const holed = file
      .bytes()
      .fill(0, 400_001, 401_100)
      .fill(0, MiB + 7, MiB + 300_000)
      .fill(0, 2 * MiB - 999);
    const { server, download, at } = await beside({ 'file.crdownload': holed });
    await download.delivers(server.url(), file, { continueFrom: at('file.crdownload'), ...oneConnection });
    expectNoRequestWithin(server, [{ start: 0, end: 390_000 }], { afterFirst: true });
  });

  it('is not used if it has more holes than can be told from real zeros', async () => {
    const holed = file.bytes();
    for (let at = 9000; at < file.size - 9000; at += 9000) holed.fill(0, at, at + 1100);
    const { server, download, at } = await beside({ 'file.tmp': holed });
    const saved = await download.start(server.url(), { continueFrom: at('file.tmp') }).task;
    expect(await file.isAt(saved.path)).toBe(true);
  });

  it.each([
    ['is another file', other.bytes(0, MiB), {}, 'other-file'],
    ['ends differently', Buffer.concat([start, Buffer.from('x')]), {}, 'other-file'],
    ['is longer than the file', Buffer.concat([file.bytes(), start]), {}, 'other-file'],
    ['cannot be resumed from this server', start, { ranges: false }, 'cannot-resume'],
  ])('is not changed if it %s', async (_, content, manners, because) => {
    const { server, download, at } = await beside({ 'file.bin': content });
    server.answer = (visit) => visit.send(file, manners);
    const saved = await download.start(server.url(), { continueFrom: at('file.bin') }).task;
    expect(await file.isAt(saved.path)).toBe(true);
    expect(fs.readFileSync(at('file.bin')).equals(content)).toBe(true);
    expect(download.restarts()).toEqual([because]);
  });

  it('is copied if it has another name, which keeps its bytes', async () => {
    const { server, download, at } = await beside({ 'file.tmp': start });
    const backup = path.join(scratchFolder(), 'backup');
    fs.linkSync(at('file.tmp'), backup);
    await download.delivers(server.url(), file, { continueFrom: at('file.tmp') });
    expect(fs.readFileSync(backup).equals(start)).toBe(true);
    expectNoRequestWithin(server, firstMiB, { afterFirst: true });
  });

  it('is left to a program that is still writing it', async () => {
    const { server, download, at } = await beside({ 'file.tmp': start });
    server.answer = (visit) => {
      if (visit.number === 1) fs.appendFileSync(at('file.tmp'), file.bytes(MiB, MiB + 9));
      return visit.send(file);
    };
    await download.start(server.url(), { continueFrom: at('file.tmp') }).task;
    expect(download.names()).toEqual(['file.bin', 'file.tmp']);
  });

  it('replaces a part file that has fewer bytes', async () => {
    const { server, download, at } = await beside({ 'file.tmp': start });
    server.answer = (visit) => visit.send(file, { silentAfter: 64 * KiB });
    await download.interrupt(server.url(), 64 * KiB, oneConnection);
    server.answer = (visit) => visit.send(file);
    server.visits.length = 0;
    await download.delivers(server.url(), file, { continueFrom: at('file.tmp') });
    expectNoRequestWithin(server, firstMiB, { afterFirst: true });
  });
});
