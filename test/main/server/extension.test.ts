import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { Pairings } from '../../../src-main/server/credentials.ts';
import { serverLimits } from '../../../src-main/server/limits.ts';
import { Gate, KiB, MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { until } from '../../support/until.ts';
import { ask, EXTENSION_ORIGIN, openSocket, serving, TOKEN } from './serving.ts';

async function post(port: number, name: string, secret: string | null, argument: object, headers = {}) {
  const all = { origin: EXTENSION_ORIGIN, ...(secret && { authorization: `Bearer ${secret}` }), ...headers };
  const { status, text } = await ask(port, `/extension/${name}`, all, JSON.stringify(argument));
  return { status, result: status === 200 ? JSON.parse(text).result : text.trim() };
}

async function paired() {
  const winch = await serving();
  const { result: key } = await post(winch.port, 'pair', TOKEN, { browser: 'Chrome' });
  const call = (name: string, argument = {}) => post(winch.port, name, key, argument);
  return { ...winch, key, call };
}

const chrome = { browser: 'Chrome' };
const file = new SampleFile(MiB);
const browserFile = { path: 'C:\\Downloads\\report.zip', size: file.size, mediaType: 'application/zip' };

describe('pairing', () => {
  it('takes the token where there is no window to ask in', async () => {
    const { port, data, key, call } = await paired();
    expect((await call('check')).status).toBe(200);
    expect((await post(port, 'pair', null, chrome)).status).toBe(401);
    expect((await post(port, 'pair', 'wrong', chrome)).status).toBe(401);

    const stored = path.join(data, 'paired-browsers');
    expect(readFileSync(stored, 'utf8')).not.toContain(key);
    if (process.platform !== 'win32') expect(statSync(stored).mode & 0o777).toBe(0o600);
  });

  it('asks the user about one browser at a time, and takes no for an answer', async () => {
    const answer = Promise.withResolvers<boolean>();
    const approvePairing = vi.fn().mockReturnValueOnce(answer.promise).mockResolvedValue(true);
    const { port } = await serving({ approvePairing });

    const first = post(port, 'pair', null, { browser: 'Firefox' });
    await until(() => approvePairing.mock.calls.length);
    expect((await post(port, 'pair', null, chrome)).status).toBe(429);
    answer.resolve(false);
    expect(await first).toEqual({ status: 403, result: 'The pairing was declined in Winch' });

    const { result: key } = await post(port, 'pair', null, chrome);
    expect((await post(port, 'check', key, {})).status).toBe(200);
    expect(approvePairing.mock.calls).toEqual([['Firefox'], ['Chrome']]);
  });

  it('never asks about a web page, or a name that could mislead', async () => {
    const approvePairing = vi.fn(async () => true);
    const { port, origin } = await serving({ approvePairing });
    for (const headers of [
      { origin: 'https://evil.example' },
      { origin },
      { origin: 'null' },
      { host: 'evil.example' },
    ])
      expect((await post(port, 'pair', null, chrome, headers)).status).toBe(403);
    expect((await ask(port, '/extension/pair', {}, JSON.stringify(chrome))).status).toBe(403);
    expect((await post(port, 'pair', null, { browser: 'Chrome\nPress Allow' })).status).toBe(400);
    expect(approvePairing).not.toHaveBeenCalled();
  });

  it('ends when its line is deleted or the token is replaced', async () => {
    const { data, key, call } = await paired();
    expect(await new Pairings(data, TOKEN).has(key)).toBe(true);
    expect(await new Pairings(data, 'another token').has(key)).toBe(false);
    rmSync(path.join(data, 'paired-browsers'));
    expect(await call('check')).toEqual({ status: 401, result: 'This browser is not paired' });
  });
});

describe('a paired extension', () => {
  it('can do no more than hand over downloads', async () => {
    const { port, key, call, engine, folder, reached } = await paired();
    const url = (await serve((visit) => visit.send(file))).url();
    const bearer = { authorization: `Bearer ${key}` };
    expect((await call('query')).status).toBe(400);
    expect((await ask(port, '/', bearer)).status).toBe(401);
    await expect(openSocket(port, '/session', [], bearer)).rejects.toThrow('401');
    const rpc = JSON.stringify({ id: 1, method: 'aria2.tellActive', params: [`token:${key}`] });
    expect((await ask(port, '/jsonrpc', {}, rpc)).text).toContain('Unauthorized');

    const [id] = await engine.call('add', { requests: [{ url }], start: 'paused' });
    expect((await call('withdraw', { id })).status).toBe(400);
    await call('add', { link: { url, folder: 'elsewhere', name: 'other.bin' } });
    expect((await reached('finished')).path).toBe(path.join(folder, 'file.bin'));
    expect((await reached('paused')).id).toBe(id);
  });

  it('is refused past the size limit', async () => {
    const { port, key } = await paired();
    const padding = 'x'.repeat(serverLimits.extensionRequestBytes);
    // As a browser does. On Windows, a connection that closes with bytes unread loses the response too.
    const headers = { connection: 'keep-alive' };
    expect((await post(port, 'check', key, { padding }, headers)).status).toBe(413);
  });
});

describe('an offer', () => {
  it("is accepted once the same file is arriving, and saved under the browser's name", async () => {
    const { call, folder, reached } = await paired();
    const gate = new Gate(256 * KiB);
    const url = (await serve((visit) => visit.send(file, { gate }))).url();

    const { result: id } = await call('offer', { link: { url }, file: browserFile });
    expect(await reached('active')).toMatchObject({ id, received: expect.toSatisfy((bytes) => bytes > 0) });
    gate.open();
    await reached('finished');
    expect(await file.isAt(path.join(folder, 'report.zip'))).toBe(true);
  });

  it.each([
    ['the link is spent', (visit) => visit.reply(410)],
    ['the server is in trouble', (visit) => visit.reply(503)],
    [
      'a sign-in page comes',
      (visit) => visit.reply(200, { 'content-type': 'text/html' }, '<html>Sign in</html>'),
    ],
    ['a short other file comes whole', (visit) => visit.reply(200, {}, '{"error":"expired"}')],
    ['the size differs', (visit) => visit.send(new SampleFile(2 * MiB), { gate: new Gate(128 * KiB) })],
    ['the type differs', (visit) => visit.send(file, { headers: { 'content-type': 'video/mp4' } })],
  ])('is turned down, leaving nothing, when %s', async (_, answer) => {
    const { call, folder, downloads } = await paired();
    const url = (await serve(answer)).url();
    expect(await call('offer', { link: { url }, file: browserFile })).toEqual({ status: 200, result: null });
    expect(await downloads()).toEqual([]);
    expect(readdirSync(folder)).toEqual([]);
  });

  it('leaves nothing if Winch quits while it is open', async () => {
    const { call, server, downloads } = await paired();
    const silent = await serve(() => undefined);
    const offer = call('offer', { link: { url: silent.url() }, file: browserFile }).catch(() => 'cut off');
    await until(() => silent.visits.length);
    await server.close();
    expect(await offer).toBe('cut off');
    expect(await downloads()).toEqual([]);
  });

  it("deletes Winch's copy when withdrawn, but not a file that may be the browser's", async () => {
    const { call, folder, reached, downloads } = await paired();
    const link = { url: (await serve((visit) => visit.send(file))).url() };

    for (const [browserFolder, left] of [
      [scratchFolder(), []],
      [folder, ['report.zip']],
    ]) {
      const theirs = path.join(browserFolder, 'report.zip');
      const { result: id } = await call('offer', { link, file: { ...browserFile, path: theirs } });
      await reached('finished');
      writeFileSync(theirs, file.bytes());
      await call('withdraw', { id });
      expect(await downloads()).toEqual([]);
      expect(readdirSync(folder)).toEqual(left);
      expect(await file.isAt(theirs)).toBe(true);
    }
  });
});
