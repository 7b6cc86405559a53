import http from 'node:http';
import { describe, expect, test } from 'vitest';
import { serve } from '../../../servers/index.ts';
import { until } from '../../../support/until.ts';
import { filesHolding, gatedServer, large, setUp, small } from '../harness.ts';

describe('downloadsAtOnce', () => {
  async function startTwenty(settings) {
    const { engine } = await setUp(settings);
    const release = Promise.withResolvers();
    const server = await serve((visit) => release.promise.then(() => visit.send(small)));
    const ids = await engine.get(...Array.from({ length: 20 }, (_, n) => server.url(`/${n}.bin`)));
    const active = (await engine.states(ids)).filter((state) => state === 'active').length;
    release.resolve();
    for (const id of ids) await engine.reaches(id, 'finished');
    return { active, server };
  }

  test('is a limit once the user has set it, for small files too', async () => {
    const { active, server } = await startTwenty({ downloadsAtOnce: 2 });
    expect(active).toBe(2);
    expect(server.mostOpen).toBeLessThanOrEqual(2);
  });

  test('lets more small files run while it is automatic', async () => {
    expect((await startTwenty({})).active).toBe(16);
  });
});

test.each(['cleared', 'changed'])('a proxy that is %s applies to a running download', async (how) => {
  const { server, url, open } = await gatedServer();
  /** The first proxy passes on only the start of each response, so the download cannot end through it. */
  const proxyPassing = (maxBytes) =>
    serve(({ path, headers, response }) => {
      const onward = http.get(path, { headers }, (answer) => {
        response.writeHead(answer.statusCode, answer.headers);
        answer.on('data', (bytes) => {
          maxBytes -= bytes.length;
          if (maxBytes > 0) response.write(bytes);
        });
        answer.on('end', () => maxBytes > 0 && response.end());
      });
      onward.on('error', () => response.destroy());
      response.on('close', () => onward.destroy());
    });
  const first = await proxyPassing(large.size / 4);
  const second = await proxyPassing(Infinity);
  const { engine } = await setUp({
    proxy: first.url(''),
    silenceSeconds: 3600,
    connectSeconds: 3600,
    connections: 1,
  });
  const [id] = await engine.get(url());
  await engine.receives(id);
  open();
  await engine.call('setSettings', { proxy: how === 'cleared' ? null : second.url('') });
  expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
  expect(second.visits.length > 0).toBe(how === 'changed');
  expect(server.visits.filter((visit) => visit.asked.start === 0 && visit.asked.end > 4096)).toHaveLength(1);
});

describe('settings for one host', () => {
  const login = { user: 'ann', password: 'p4ssw0rd' };
  const basic = `Basic ${btoa('ann:p4ssw0rd')}`;
  const serveBehindLogin = () =>
    serve((visit) =>
      visit.headers.authorization === basic
        ? visit.send(small)
        : visit.reply(401, { 'www-authenticate': 'Basic realm="x"' }),
    );

  test('outlast the engine, are used for that host alone, and keep the password out of the database', async () => {
    const { engine, connect, data } = await setUp({ userAgent: 'General/1' });
    const own = await serveBehindLogin();
    const other = await serveBehindLogin();
    const { host } = new URL(own.url());
    await engine.call('setHostSettings', { host, userAgent: 'Special/1' });
    await engine.call('setHostSettings', { host, login });
    await engine.close();

    const again = await connect();
    expect(await again.call('getHostSettings', {})).toEqual([
      { host, connections: null, userAgent: 'Special/1', user: 'ann', trust: null },
    ]);
    const [mine, others] = await again.get(own.url(), other.url());
    await again.reaches(mine, 'finished');
    expect((await again.reaches(others, 'failed')).status.failure.code).toBe('sign-in-required');
    expect(own.visits.at(-1).headers['user-agent']).toBe('Special/1');
    expect(other.visits.map(({ headers }) => [headers['user-agent'], headers.authorization])).toContainEqual([
      'General/1',
      undefined,
    ]);
    expect(other.visits.filter(({ headers }) => headers.authorization)).toEqual([]);
    expect(filesHolding(data, login.password)).toEqual([expect.stringContaining('secrets')]);

    await again.call('setHostSettings', { host, login: null, userAgent: null });
    expect(await again.call('getHostSettings', {})).toEqual([]);
    await until(() => filesHolding(data, login.password).length === 0);
  });

  test("give their login to a remote caller's download only if the owner allows it", async () => {
    const { engine, connect } = await setUp();
    const server = await serveBehindLogin();
    await engine.call('setHostSettings', { host: '127.0.0.1', login });
    await engine.call('runQueue', {});
    const remote = await connect({ transport: 'remote' });
    const id = await remote.add(server.url());
    await engine.reaches(id, 'failed');
    await engine.call('setSettings', { remoteUsesLogins: true });
    await remote.call('retry', { ids: [id] });
    expect(await small.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
  });
});
