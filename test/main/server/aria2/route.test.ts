import fc from 'fast-check';
import { once } from 'node:events';
import http from 'node:http';
import { describe, expect, it } from 'vitest';
import { serverLimits } from '../../../../src-main/server/limits.ts';
import { KiB, SampleFile, serve } from '../../../servers/index.ts';
import { ask, closeCodeOf, openSocket, TOKEN } from '../serving.ts';
import { winchAsAria2 } from './clients.ts';

const secret = `token:${TOKEN}`;
const request = (method: string, ...params: unknown[]) => JSON.stringify({ id: 1, method, params });

async function exchange(socket, text: string) {
  socket.send(text);
  return JSON.parse((await once(socket, 'message'))[0]);
}

describe('/jsonrpc', () => {
  it('admits any origin and host that has the secret, and no method without it', async () => {
    const { port, origin, client } = await winchAsAria2();
    const elsewhere = { origin: 'http://ariang.example', host: 'nas.example' };
    const preflight = await fetch(`${origin}/jsonrpc`, {
      method: 'OPTIONS',
      headers: { 'access-control-request-headers': 'content-type' },
    });
    expect(preflight.headers.get('access-control-allow-headers')).toBe('content-type');
    expect(await ask(port, '/jsonrpc', elsewhere, request('aria2.getVersion', secret))).toMatchObject({
      status: 200,
      headers: { 'access-control-allow-origin': '*' },
    });
    const socket = await openSocket(port, '/jsonrpc', [], elsewhere);
    expect((await exchange(socket, request('aria2.tellActive', secret))).result).toEqual([]);

    const methods = (await client.call('system.listMethods')).filter((name) => name.startsWith('aria2.'));
    expect(methods).toEqual(expect.arrayContaining(['aria2.addUri', 'aria2.getGlobalOption']));
    for (const method of methods) {
      const { status, text } = await ask(port, '/jsonrpc', {}, request(method, `${secret}x`));
      expect([status, JSON.parse(text).error.message]).toEqual([400, 'Unauthorized']);
      expect((await exchange(socket, request(method))).error.message).toBe('Unauthorized');
    }
  });

  it('notifies no socket that has not shown the secret', async () => {
    const { port, client, call } = await winchAsAria2();
    const origin = await serve((visit) => visit.send(new SampleFile(KiB)));
    const unauthenticated = await openSocket(port, '/jsonrpc');
    const overheard = [];
    unauthenticated.on('message', (frame) => overheard.push(JSON.parse(String(frame)).method));
    await client.open();

    await Promise.all([once(client, 'onDownloadComplete'), call('addUri', [origin.url()])]);
    await exchange(unauthenticated, request('aria2.getVersion'));
    expect(overheard).toEqual([undefined]);
  });

  it('answers a client that offers to upgrade to HTTP/2', async () => {
    const { port } = await winchAsAria2();
    const offer = { connection: 'Upgrade', upgrade: 'h2c' };
    expect((await ask(port, '/jsonrpc', offer, request('aria2.getVersion', secret))).status).toBe(200);
  });

  it('says goodbye to its sockets when it stops', async () => {
    const { port, server } = await winchAsAria2();
    const closed = closeCodeOf(await openSocket(port, '/jsonrpc'));
    await server.close();
    expect(await closed).toBe(1001);
  });

  it('refuses a long request before it has arrived', async () => {
    const { port } = await winchAsAria2();
    const tooLong = serverLimits.aria2RequestBytes + 1;
    for (const [headers, sent] of [
      [{ 'content-length': tooLong }, 1],
      [{}, tooLong],
    ]) {
      const unfinished = http.request({ host: '127.0.0.1', port, path: '/jsonrpc', method: 'POST', headers });
      unfinished.write(Buffer.alloc(sent));
      expect((await once(unfinished, 'response'))[0].statusCode).toBe(413);
      unfinished.destroy();
    }
    const socket = await openSocket(port, '/jsonrpc');
    socket.send(Buffer.alloc(tooLong), { fin: false });
    expect(await closeCodeOf(socket)).toBe(1009);
  });

  it('refuses too many calls, however they are packed', async () => {
    const { port } = await winchAsAria2();
    const half = request('system.multicall', Array(serverLimits.aria2CallsPerRequest / 2).fill(0));
    expect((await ask(port, '/jsonrpc', {}, `[${half},${half}]`)).status).toBe(200);
    expect(await ask(port, '/jsonrpc', {}, `[${half},${half},0]`)).toMatchObject({
      status: 400,
      text: expect.stringContaining('at most 10000 calls'),
    });
  });

  it('closes the oldest of too many sockets without the secret, and none that has it', async () => {
    const { port } = await winchAsAria2();
    const known = await openSocket(port, '/jsonrpc');
    await exchange(known, request('aria2.getVersion', secret));
    const closed = closeCodeOf(await openSocket(port, '/jsonrpc'));
    for (let count = 0; count < serverLimits.aria2UnauthenticatedSockets; count++)
      await openSocket(port, '/jsonrpc');
    expect(await closed).toBe(1008);
    expect(await exchange(known, request('aria2.getVersion', secret))).toHaveProperty('result');
  });

  it('answers whatever it is sent with JSON-RPC, and never with an internal error', async () => {
    const { port, client, call, engine } = await winchAsAria2();
    const origin = await serve((visit) => visit.reply(404));
    const gid = await call('addUri', [origin.url()], { pause: 'true' });
    // The hours keep the queue shut, since a fuzzed proxy could name any host.
    await engine.call('setSettings', { hours: '-'.repeat(7 * 24) });
    const methods = [...(await client.call('system.listMethods')), 'constructor', '__proto__'];

    const optionName = fc.constantFrom(
      'header',
      'out',
      'split',
      'checksum',
      'max-download-limit',
      'max-overall-download-limit',
      'max-concurrent-downloads',
      'all-proxy',
      '__proto__',
      'toString',
    );
    const options = fc.dictionary(optionName, fc.jsonValue({ maxDepth: 1 }));
    const value = fc.oneof(
      fc.jsonValue(),
      fc.integer(),
      options,
      fc.constantFrom(gid, 'POS_CUR', ['gid'], 2 ** 53),
    );
    const name = fc.constantFrom(...methods);
    const wellFormed = fc.oneof(
      fc
        .tuple(name, fc.array(value, { maxLength: 4 }))
        .map(([method, rest]) => request(method, secret, ...rest)),
      options.map((given) => request('aria2.addUri', secret, [origin.url()], given)),
      fc.string().map((text) => request('aria2.addMetalink', secret, btoa(`<metalink>${text}`))),
    );
    const body = fc.oneof(
      { arbitrary: wellFormed, weight: 5 },
      fc.tuple(wellFormed, fc.nat(200)).map(([text, length]) => text.slice(0, length)),
      fc.array(wellFormed, { maxLength: 3 }).map((texts) => `[${texts}]`),
      fc
        .record({ id: value, method: fc.oneof(name, value), params: value }, { requiredKeys: [] })
        .map((each) => JSON.stringify(each)),
      fc.json(),
      fc.constant(`{"method":"x","id":${'['.repeat(50_000)}${']'.repeat(50_000)}}`),
    );

    const property = fc.asyncProperty(body, async (sent) => {
      const { status, text } = await ask(port, '/jsonrpc', {}, sent);
      const answer = JSON.parse(text);
      expect(status).toBe(answer.error ? 400 : 200);
      for (const reply of [answer].flat()) {
        expect(Object.keys(reply).join()).toMatch(/^id,jsonrpc,(result|error)$/);
        expect(reply.error?.message ?? '').not.toMatch(
          /is not a function|Cannot (read|convert)|not iterable|SQLITE|datatype|call stack/,
        );
      }
    });
    await fc.assert(property, { seed: 7, numRuns: 400 });
    expect(origin.visits).toEqual([]);
  });
});
