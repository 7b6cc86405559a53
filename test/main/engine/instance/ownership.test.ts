import { mkdirSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { endpointsToConnect, endpointsToListen } from '../../../../src-main/engine/instance/socket-path.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { freePort } from '../../../support/ports.ts';
import { until } from '../../../support/until.ts';
import { gatedServer, idleLink, large, setUp } from '../harness.ts';
import { startPeer } from './peer.ts';

async function asClientOfOtherProcess(serverOptions = {}, data = scratchFolder()) {
  const owner = await startPeer(data);
  return { owner, ...(await setUp({}, data)), ...(await gatedServer(serverOptions)) };
}

test('processes that start and end at once share one history', async () => {
  const data = scratchFolder();
  const folder = scratchFolder();
  const names = [...'abcde'];
  const codes = names.map(async (name) => {
    const peer = await startPeer(data);
    await peer.add({ url: idleLink(name), folder });
    return peer.close();
  });
  expect(await Promise.all(codes)).toEqual([0, 0, 0, 0, 0]);
  expect((await (await setUp({}, data)).engine.names()).sort()).toEqual(names);
});

test.each(['close', 'kill'] as const)(
  'after the owner’s %s a client’s downloads go on, and the owner’s own are paused',
  async (end) => {
    const { owner, engine, url, open } = await asClientOfOtherProcess();
    const [theirs] = await owner.get(url('/theirs'));
    const [own, stopped] = await engine.get(url('/own'), url('/stopped'));
    await engine.call('runQueue', {});
    const queued = await engine.add(url('/queued'));
    await engine.call('watch', { id: own! });
    await engine.call('pause', { ids: [stopped!] });
    for (const id of [theirs!, own!, queued]) await engine.receives(id);
    await owner[end]();
    open();
    for (const id of [own!, queued])
      expect(await large.isAt((await engine.reaches(id, 'finished')).path)).toBe(true);
    expect(await engine.states([theirs!, stopped!])).toEqual(['paused', 'paused']);
    expect(engine.events).toContainEqual({ listChanged: true });
    await until(() => engine.events.some(({ details }) => details?.log.at(-1)?.what === 'finished'));
  },
);

test('calls in progress when the owner is killed are carried out exactly once', async () => {
  const { owner, engine } = await asClientOfOtherProcess();
  const names = Array.from({ length: 200 }, (_, n) => `${n}`);
  const adds = names.map((name) => engine.add(idleLink(name)));
  await Promise.race(adds);
  await owner.kill();
  const ids = await Promise.all(adds);
  expect((await engine.call('queryIds', {})).sort()).toEqual(ids.sort());
  expect((await engine.names()).sort()).toEqual(names.sort());
});

test('a killed client’s download is left paused', async () => {
  const { engine, data } = await setUp();
  const { url } = await gatedServer();
  await engine.call('runQueue', {});
  const client = await startPeer(data);
  const [id] = await client.get(url());
  await engine.receives(id!);
  await client.kill();
  expect((await engine.reaches(id!, 'paused')).received).toBeGreaterThan(0);
});

test('an owner keeps running for a client’s download that could not resume', async () => {
  const { owner, engine, url, open, server } = await asClientOfOtherProcess({ ranges: false });
  const [id] = await engine.get(url());
  await engine.receives(id!);
  expect(await owner.close()).toEqual({ lingersFor: 1 });
  open();
  expect(await owner.exited).toBe(0);
  expect(await large.isAt((await engine.reaches(id!, 'finished')).path)).toBe(true);
  expect(server.visits[0]!.sent).toBe(large.size);
});

test('an interrupt stops a lingering owner, and the client restarts its download', async () => {
  const { owner, engine, url, open } = await asClientOfOtherProcess({ ranges: false });
  const [id] = await engine.get(url());
  await engine.receives(id!);
  expect(await owner.close()).toEqual({ lingersFor: 1 });
  expect(await owner.close({ interrupted: true })).toBe(0);
  open();
  expect(await large.isAt((await engine.reaches(id!, 'finished')).path)).toBe(true);
});

test('two commands that get the same link at once both end with the right file', async () => {
  const { owner, engine, url, open, folder } = await asClientOfOtherProcess();
  const [[first], [second]] = await Promise.all([owner.get(url()), engine.get(url())]);
  open();
  for (const [session, id] of [
    [owner, first],
    [engine, second],
  ] as const)
    expect(await large.isAt((await session.reaches(id!, 'finished')).path)).toBe(true);
  expect(readdirSync(folder)).toHaveLength(new Set([first, second]).size);
});

test('a remote caller is limited to its allowed folders when another process owns the engine', async () => {
  const { connect } = await asClientOfOtherProcess();
  const allowed = scratchFolder();
  const remote = await connect({ transport: 'remote', allowedFolders: [allowed] });
  await remote.add({ url: idleLink('a'), folder: allowed });
  await expect(remote.add({ url: idleLink('a'), folder: scratchFolder() })).rejects.toMatchObject({
    code: 'not-allowed',
  });
});

test.skipIf(process.platform === 'win32').each([1, 200])(
  'a data folder with a name of %i letters has a private socket',
  async (letters) => {
    const data = path.join(scratchFolder(), 'd'.repeat(letters));
    const { owner, folder } = await asClientOfOtherProcess({}, data);
    expect((await owner.call('getSettings', {})).folder).toBe(folder);
    const { address } = endpointsToConnect(data)[0]!;
    expect(statSync(address).isSocket()).toBe(true);
    expect(statSync(path.dirname(address)).mode & 0o777).toBe(0o700);
  },
);

test('on Windows each owner has a new pipe and new tokens, which clients read from the data folder', () => {
  const data = scratchFolder();
  expect(endpointsToConnect(data, 'win32')).toEqual([]);
  const [first, second] = [...endpointsToListen(data, 'win32'), ...endpointsToListen(data, 'win32')];
  expect(endpointsToConnect(data, 'win32')).toEqual([second]);
  expect(new Set([first, second].flatMap((endpoint) => Object.values(endpoint!))).size).toBe(6);
});

test('on Windows an owner that cannot write its tokens opens no pipe, and does not fail', () => {
  const data = scratchFolder();
  mkdirSync(path.join(data, 'owner.json'));
  expect([...endpointsToListen(data, 'win32')]).toEqual([]);
});

test('the system’s proxy is used for as long as a client that can look it up is connected', async () => {
  const { engine, connect, url, open, server } = await asClientOfOtherProcess();
  const proxy = `http://127.0.0.1:${await freePort()}`;
  const lookedUp: string[] = [];
  const app = await connect({
    systemProxy: async (link) => {
      lookedUp.push(link);
      return proxy;
    },
  });
  open();
  const [id] = await app.get(url());
  await until(async () => JSON.stringify(await app.call('details', { id: id! })).includes('proxy-failed'));
  expect(lookedUp).toContain(url());
  expect(server.visits).toEqual([]);

  await app.close();
  const [direct] = await engine.get(url('/direct'));
  expect(await large.isAt((await engine.reaches(direct!, 'finished')).path)).toBe(true);
});

test('an engine whose queue is empty keeps no timer', async () => {
  const { owner, engine, url, open } = await asClientOfOtherProcess();
  const hasTimer = async () => (await owner.call('resources', {})).includes('Timeout');
  await engine.call('runQueue', {});
  const id = await engine.add(url());
  expect(await hasTimer()).toBe(true);
  open();
  await engine.reaches(id, 'finished');
  await until(async () => !(await hasTimer()));
});
