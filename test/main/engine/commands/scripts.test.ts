import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { SampleFile, serve } from '../../../servers/index.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { until } from '../../../support/until.ts';
import { idleLink, setUp, small } from '../harness.ts';

describe.skipIf(process.platform === 'win32')('the program for finished files', () => {
  /** It appends its arguments, and the size that the file has at that moment, to a log. */
  function recordingProgram(lastLine = '') {
    const folder = scratchFolder();
    const program = path.join(folder, 'hook');
    const log = path.join(folder, 'log');
    writeFileSync(program, `#!/bin/sh\necho "$1|$2|$3|$(($(wc -c <"$3")))" >>'${log}'\n${lastLine}`);
    chmodSync(program, 0o755);
    return { program, runs: () => (existsSync(log) ? readFileSync(log, 'utf8').trim().split('\n') : []) };
  }

  test('runs once for each whole file, with no shell, and not for a failure', async () => {
    const { program, runs } = recordingProgram();
    const { engine, folder } = await setUp({ onDownloadComplete: program });
    const server = await serve((visit) => (visit.path === '/gone' ? visit.reply(404) : visit.send(small)));
    const name = "$(touch x); 'a' &.bin";
    const [failed] = await engine.get(server.url('/gone'));
    await engine.reaches(failed, 'failed');
    const [id] = await engine.get({ url: server.url(), name });
    await engine.reaches(id, 'finished');
    await engine.close();
    await until(() => runs().length > 0);
    expect(runs()).toEqual([`${id}|1|${path.join(folder, name)}|${small.size}`]);
  });

  test("a download's own program replaces the setting, and its failure is logged", async () => {
    const general = recordingProgram();
    const own = recordingProgram('exit 3');
    const { engine } = await setUp({ onDownloadComplete: general.program });
    const server = await serve((visit) => visit.send(small));
    const [id] = await engine.get({ url: server.url(), onComplete: own.program });
    const event = await until(async () =>
      (await engine.call('details', { id })).log.find(({ what }) => what === 'program-failed'),
    );
    expect(event.reason).toBe(`${own.program} ended with exit code 3`);
    expect([(await engine.one(id)).status.state, own.runs().length, general.runs()]).toEqual([
      'finished',
      1,
      [],
    ]);
  });
});

test.each([
  { onComplete: '/bin/true' },
  { identityFile: '/key' },
  { continueFrom: '/file.part' },
  { clientCertificate: { certificateFile: '/me.pem' } },
])('a remote caller cannot set %j', async (fields) => {
  const { engine, connect } = await setUp();
  const remote = await connect({ transport: 'remote' });
  await expect(remote.add({ url: idleLink('a'), ...fields })).rejects.toMatchObject({ code: 'not-allowed' });
  expect(await engine.names()).toEqual([]);
});

test.each([{ onDownloadComplete: '/bin/true' }, { remoteUsesLogins: true }])(
  'a remote caller cannot change %j',
  async (change) => {
    const { connect } = await setUp();
    const remote = await connect({ transport: 'remote' });
    await expect(remote.call('setSettings', change)).rejects.toMatchObject({ code: 'not-allowed' });
  },
);

describe('skipping what exists', () => {
  test('a link that is queued, or repeated in the list, is added once', async () => {
    const { engine } = await setUp({ skipExisting: true });
    const first = await engine.add(idleLink('a.zip'));
    const ids = await engine.addAll([idleLink('b.zip'), idleLink('a.zip'), idleLink('b.zip')]);
    expect(ids).toEqual([ids[0], first, ids[0]]);
    expect(await engine.names()).toEqual(['a.zip', 'b.zip']);
    expect(await engine.add({ url: idleLink('a.zip'), folder: 'elsewhere' })).not.toBe(first);
  });

  test('a new link is not taken for another of the list that gives the same name', async () => {
    const { engine, folder } = await setUp({ skipExisting: true });
    const server = await serve((visit) => visit.send(small));
    const links = ['/1/cover.bin', '/2/cover.bin'].map((link) => server.url(link));
    for (const list of [links.slice(0, 1), links, links]) {
      for (const id of await engine.get(...list)) await engine.reaches(id, 'finished');
    }
    expect(readdirSync(folder).sort()).toEqual(['cover (1).bin', 'cover.bin']);
  });

  test('a finished link is not requested again while its file is there, whatever the server named it', async () => {
    const { engine, folder } = await setUp();
    const server = await serve((visit) =>
      visit.send(small, { headers: { 'content-disposition': 'attachment; filename=report.bin' } }),
    );
    const request = { url: server.url('/get?id=1'), skipExisting: true };
    const [id] = await engine.get(request);
    await engine.reaches(id, 'finished');
    expect(await engine.get(request)).toEqual([id]);
    expect(server.visits).toHaveLength(1);

    rmSync(path.join(folder, 'report.bin'));
    const [again] = await engine.get(request);
    await engine.reaches(again, 'finished');
    expect([again === id, readdirSync(folder)]).toEqual([false, ['report.bin']]);
  });
});

test.each([
  ['the links', (n) => `/${n}/audio.mp3`, {}],
  ['the server', (n) => `/get?id=${n}`, { 'content-disposition': 'attachment; filename=audio.mp3' }],
])('files that %s give one name are numbered in the order of the list', async (_, pathOf, headers) => {
  const { engine, folder } = await setUp();
  const files = [0, 1, 2].map((n) => new SampleFile(200_000, n + 1));
  const last = Promise.withResolvers();
  const server = await serve(async (visit) => {
    const index = Number(/\d/.exec(visit.path)[0]);
    const bytes = files[index].bytes();
    visit.response
      .writeHead(200, { ...headers, 'content-length': bytes.length })
      .write(bytes.subarray(0, 8000));
    if (index < 2) await last.promise;
    visit.response.end(bytes.subarray(8000));
  });
  const ids = await engine.get(...[0, 1, 2].map((n) => server.url(pathOf(n))));
  await engine.reaches(ids[2], 'finished');
  last.resolve();
  for (const [index, name] of ['audio.mp3', 'audio (1).mp3', 'audio (2).mp3'].entries()) {
    await engine.reaches(ids[index], 'finished');
    expect(await files[index].isAt(path.join(folder, name))).toBe(true);
  }
});

test.each([
  ['gives no date', {}],
  ['keeps the date when the file changes', { 'last-modified': 'Mon, 01 Jan 2024 00:00:00 GMT' }],
])('a file is kept current by its ETag where the server %s', async (_, date) => {
  const { engine, folder } = await setUp();
  let current = { file: new SampleFile(3000, 1), etag: '"one"' };
  const server = await serve((visit) =>
    visit.headers['if-none-match'] === current.etag
      ? visit.reply(304)
      : visit.reply(200, { etag: current.etag, ...date }, current.file.bytes()),
  );
  async function isKept() {
    const [id] = await engine.get({ url: server.url(), conditionalGet: true, allowOverwrite: true });
    const { status, path: file } = await engine.reaches(id, 'finished');
    expect([await current.file.isAt(file), readdirSync(folder)]).toEqual([true, ['file.bin']]);
    return status.wasKept;
  }
  expect([await isKept(), await isKept(), await isKept()]).toEqual([false, true, true]);
  current = { file: new SampleFile(3000, 2), etag: '"two"' };
  expect([await isKept(), await isKept()]).toEqual([false, true]);
});
