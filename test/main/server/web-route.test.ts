import { existsSync, readdirSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { serverLimits } from '../../../src-main/server/limits.ts';
import { connectSession } from '../../../src-shared/contract/wire.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { MiB, SampleFile, serve } from '../../servers/index.ts';
import { scratchFolder } from '../../support/folders.ts';
import { ask, closeCodeOf, openSocket, serving, TOKEN } from './serving.ts';

const withToken = `/?token=${encodeURIComponent(TOKEN)}`;
const protocols = (token = TOKEN) => ['winch', `token.${Buffer.from(token).toString('base64url')}`];

async function remoteSession(port: number) {
  const socket = await openSocket(port, '/session', protocols());
  return connectSession({
    send: (message) => socket.send(JSON.stringify(message)),
    close: () => socket.close(),
    messages: new Signal(({ emit, end }) => {
      socket.on('message', (frame) => emit(JSON.parse(String(frame)))).on('close', () => end());
    }),
  });
}

describe('the pages', () => {
  it('need the token, in the address or as a bearer', async () => {
    const { port } = await serving();
    for (const address of ['/', '/index.html', '/nothing', '/?token=', '/?token=wrong', `${withToken}x`])
      expect(await ask(port, address)).toMatchObject({ status: 401, text: expect.stringContaining('token') });
    expect((await ask(port, '/', { authorization: 'Bearer wrong' })).status).toBe(401);

    expect((await ask(port, '/', { authorization: `Bearer ${TOKEN}` })).status).toBe(200);
    const { status, headers } = await ask(port, withToken);
    expect(status).toBe(200);
    expect(headers['content-security-policy']).toMatch(/default-src 'none'.*frame-ancestors 'none'/);
    expect(headers['referrer-policy']).toBe('no-referrer');
  });

  it('set a cookie that admits to their files and to nothing else', async () => {
    const { port } = await serving();
    const first = await ask(port, withToken);
    const [setCookie] = first.headers['set-cookie']!;
    const cookie = setCookie.split(';')[0];
    const script = /src="\.(.+?)"/.exec(first.text)![1];

    expect(setCookie).toMatch(/HttpOnly; SameSite=Strict/);
    expect((await ask(port, script)).status).toBe(401);
    expect((await ask(port, script, { cookie: `other=1; ${cookie}` })).status).toBe(200);
    expect((await ask(port, '/?token=wrong', { cookie })).status).toBe(401);
    await expect(openSocket(port, '/session', ['winch'], { cookie })).rejects.toThrow('401');
    await expect(openSocket(port, '/session', protocols(cookie.split('=')[1]))).rejects.toThrow('401');
  });

  it('serve no file from outside their folder', async () => {
    const { port } = await serving();
    expect(existsSync('dist/extension/background.js')).toBe(true);
    for (const up of ['/..', '/%2e%2e', '/assets/../..', '/..\\', '//..'])
      expect(
        (await ask(port, `${up}/extension/background.js`, { authorization: `Bearer ${TOKEN}` })).status,
      ).toBe(404);
  });

  it('refuse a head past the limit', async () => {
    const { port } = await serving();
    expect((await ask(port, withToken, { padding: 'x'.repeat(serverLimits.headBytes) })).status).toBe(431);
  });
});

describe('another web page', () => {
  it.each([
    { host: 'evil.example' },
    { origin: 'http://evil.example' },
    { origin: 'http://127.0.0.1:1' },
    { origin: 'null' },
  ])('is refused even with the token: %j', async (headers) => {
    const { port } = await serving();
    expect((await ask(port, withToken, headers)).status).toBe(403);
    await expect(openSocket(port, '/session', protocols(), headers)).rejects.toThrow('403');
  });
});

describe('a session', () => {
  it('needs the token', async () => {
    const { port } = await serving();
    await expect(openSocket(port, '/session')).rejects.toThrow('401');
    await expect(openSocket(port, '/session', protocols('wrong'))).rejects.toThrow('401');
  });

  it('downloads into the default folder and into an allowed one', async () => {
    const allowed = scratchFolder();
    const { port, folder, downloads } = await serving({ allowedFolders: [allowed] });
    const file = new SampleFile(MiB);
    const url = (await serve((visit) => visit.send(file))).url();

    const remote = await remoteSession(port);
    await remote.call('add', { requests: [{ url }, { url, folder: path.join(allowed, 'inner') }] });

    await expect
      .poll(async () => (await downloads()).map(({ status }) => status.state), { timeout: 45_000 })
      .toEqual(['finished', 'finished']);
    expect(await file.isAt(path.join(folder, 'file.bin'))).toBe(true);
    expect(await file.isAt(path.join(allowed, 'inner/file.bin'))).toBe(true);
  });

  it('cannot write anywhere else, nor widen where it may', async () => {
    const { port, folder, downloads } = await serving();
    const outside = scratchFolder();
    symlinkSync(outside, path.join(folder, 'link'), 'junction');
    const url = (await serve((visit) => visit.reply(404))).url();
    const remote = await remoteSession(port);
    const refused = { code: 'not-allowed' };

    for (const elsewhere of [
      outside,
      path.relative(folder, outside),
      'link',
      'link/inner',
      `${folder}-sibling`,
    ])
      await expect(remote.call('add', { requests: [{ url, folder: elsewhere }] })).rejects.toMatchObject(
        refused,
      );
    for (const change of [
      { folder: outside },
      { videoFolder: outside },
      { remoteControl: true },
      { port: 1 },
    ])
      await expect(remote.call('setSettings', change)).rejects.toMatchObject(refused);
    expect(await downloads()).toEqual([]);

    const ids = await remote.call('add', { requests: [{ url }], start: 'paused' });
    await remote.call('cancel', { ids });
    await expect(remote.call('retry', { ids, folder: outside })).rejects.toMatchObject(refused);
    expect(readdirSync(outside)).toEqual([]);
  });

  it("cannot open a file or use a local process's commands", async () => {
    const remote = await remoteSession((await serving()).port);
    await expect(remote.call('openFile', { id: 'a' })).rejects.toThrow('no such command');
    await expect(remote.call('runQueue', {})).rejects.toMatchObject({ code: 'not-allowed' });
  });

  it('is dropped when it asks and does not read', async () => {
    const socket = await openSocket((await serving()).port, '/session', protocols());
    const closed = closeCodeOf(socket);
    const echoed = JSON.stringify({ id: 'x'.repeat(8 * MiB), name: 'summary', argument: {} });
    socket.pause();
    for (let sent = 0; sent < 2 * serverLimits.unsentBytes; sent += echoed.length)
      await new Promise((resolve) => socket.send(echoed, resolve));
    socket.resume();
    expect(await closed).toBe(1006);
  });

  it('is closed by a malformed or oversized message, and the server goes on', async () => {
    const { port } = await serving();
    const deepId = `{"name":"summary","id":${'['.repeat(100_000)}${']'.repeat(100_000)}}`;
    const tooLong = 'x'.repeat(serverLimits.sessionMessageBytes + 1);
    const codes = [];
    for (const message of ['{', '{"id":1,"name":{"toString":1}}', deepId, tooLong]) {
      const socket = await openSocket(port, '/session', protocols());
      socket.send(message);
      codes.push(await closeCodeOf(socket));
    }
    expect(codes).toEqual([1007, 1007, 1007, 1009]);
    expect(await (await remoteSession(port)).call('query', {})).toEqual({ total: 0, downloads: [] });
  });
});
