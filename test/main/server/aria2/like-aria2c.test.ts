// Each script runs against Winch and against a real aria2c, and what they answer must be the same.
import { expect, it } from 'vitest';
import { MiB, SampleFile, serve } from '../../../servers/index.ts';
import { describeWith, program } from '../../../support/programs.ts';
import { until } from '../../../support/until.ts';
import { ask, TOKEN } from '../serving.ts';
import { realAria2, winchAsAria2 } from './clients.ts';

const file = new SampleFile(3 * MiB + 5);
const UNKNOWN_GID = '0123456789abcdef';

/** GIDs are numbered in order of appearance, and the default folder is given one name. */
function comparable(answers: unknown, folder: string) {
  const gids = new Map();
  const text = JSON.stringify(answers)
    .replaceAll(JSON.stringify(folder).slice(1, -1), 'FOLDER')
    .replace(/\b[\da-f]{16}\b/g, (gid) => gids.get(gid) ?? gids.set(gid, `GID${gids.size}`).get(gid));
  return JSON.parse(text);
}

async function compare(script: (server, url: (path: string) => string) => Promise<unknown>) {
  const origin = await serve((visit) => {
    if (visit.path.includes('missing')) return visit.reply(404);
    return visit.send(file, visit.path.includes('endless') ? { rate: 20_000 } : {});
  });
  const [ours, theirs] = await Promise.all(
    [await winchAsAria2(), await realAria2()].map(async (server) =>
      comparable(await script(server, (path) => origin.url(path)), server.folder),
    ),
  );
  expect(ours).toEqual(theirs);
}

const faultOf = (answer: Promise<unknown>) =>
  answer.then(
    () => 'accepted',
    ({ code, message }) => ({ code, message }),
  );

/** aria2 repeats a link for each connection, and has no path until a server has answered. */
const outline = ({ files: [{ uris, path, ...rest }], errorMessage, ...status }) => ({
  ...status,
  ...rest,
  gid: status.gid,
  errorMessage: typeof errorMessage,
  uris: [...new Set(uris.map(({ uri }) => uri))],
  firstUri: uris[0].status,
});

describeWith([program('aria2c', 'aria2')], 'like a real aria2c, Winch', () => {
  it('tells of a finished, a failed and a paused download', () =>
    compare(async ({ call, becomes }, url) => {
      const done = await becomes(await call('addUri', [url('/a.bin')], { out: 'sub/b.bin' }), 'complete');
      const failed = await becomes(await call('addUri', [url('/missing.bin')]), 'error');
      const paused = await call('addUri', [url('/c.bin'), url('/mirror/c.bin')], { pause: 'true' });
      return [
        done.files[0].path,
        { ...outline(done), dir: null },
        outline(failed),
        outline(await call('tellStatus', paused)),
        await call('getUris', paused),
        await call('tellStatus', done.gid, ['gid', 'status', 'infoHash']),
        { ...(await call('getGlobalStat')), downloadSpeed: null },
      ];
    }));

  it('tells of a running download with the same fields, all strings', () =>
    compare(async ({ call }, url) => {
      await call('addUri', [url('/endless.bin')]);
      const status = await until(async () =>
        (await call('tellActive')).find((told) => told.totalLength !== '0'),
      );
      const { uris, ...first } = (await call('getFiles', status.gid))[0];
      const types = (told: object) =>
        Object.entries(told)
          .map(([key, value]) => `${key}: ${typeof value}`)
          .sort();
      return [
        types(status),
        types(first),
        types(uris[0]),
        status.bitfield,
        first.path,
        await call('getPeers', status.gid),
      ];
    }));

  it('orders, pages and moves the waiting', () =>
    compare(async ({ call, gidsIn }, url) => {
      const gids = [];
      for (const [index, place] of [[0], [1], [2, 0], [3, 2], [4, 99]])
        gids.push(
          await call(
            'addUri',
            [url(`/${index}.bin`)],
            { pause: 'true' },
            ...(place === undefined ? [] : [place]),
          ),
        );
      const answers = [gids];
      for (const page of [
        [0, 9],
        [1, 2],
        [-1, 9],
        [-2, 2],
        [-5, 9],
        [-6, 9],
        [5, 1],
        [0, 0],
      ])
        answers.push(await gidsIn('tellWaiting', ...page));
      for (const move of [
        [0, 'POS_SET'],
        [2, 'POS_CUR'],
        [-1, 'POS_CUR'],
        [-1, 'POS_END'],
        [9, 'POS_END'],
        [-9, 'POS_SET'],
      ])
        answers.push(await call('changePosition', gids[1], ...move), await gidsIn('tellWaiting', 0, 9));
      return answers;
    }));

  it('pages the stopped from either end, and forgets them', () =>
    compare(async ({ call, becomes, gidsIn }, url) => {
      const gids = [];
      for (const name of ['a', 'b', 'c'])
        gids.push((await becomes(await call('addUri', [url(`/${name}.bin`)]), 'complete')).gid);
      return [
        gids,
        await gidsIn('tellStopped', 0, 2),
        await gidsIn('tellStopped', -1, 1000),
        await call('removeDownloadResult', gids[1]),
        await gidsIn('tellStopped', 0, 9),
        await call('purgeDownloadResult'),
        await call('purgeDownloadResult'),
        await gidsIn('tellStopped', 0, 9),
      ];
    }));

  it('notifies of each start, pause, stop, completion and error', () =>
    compare(async ({ client, call, becomes }, url) => {
      const heard = [];
      await client.open();
      client.on('input', (message) => message.method && heard.push(message));
      const after = async (count: number, answer: unknown) =>
        (await until(() => heard.length >= count)) && answer;

      await after(2, await call('addUri', [url('/a.bin')]));
      await after(4, await call('addUri', [url('/missing.bin')]));
      const gid = await after(5, await call('addUri', [url('/endless.bin')]));
      const answers = [
        await after(6, await call('forcePause', gid)),
        await after(7, await call('unpause', gid)),
      ];
      answers.push(await after(8, await call('forceRemove', gid)), (await becomes(gid, 'removed')).errorCode);
      await client.close();
      return [heard, answers];
    }));

  it('refuses in the same words', () =>
    compare(async ({ call, becomes }, url) => {
      const { gid: done } = await becomes(await call('addUri', [url('/a.bin')]), 'complete');
      const paused = await call('addUri', [url('/b.bin')], { pause: 'true' });
      const calls = [
        ...['tellStatus', 'pause', 'unpause', 'remove', 'getFiles', 'getOption'].map((name) => [
          name,
          UNKNOWN_GID,
        ]),
        ...['pause', 'unpause', 'remove'].map((name) => [name, done]),
        ...['pause', 'removeDownloadResult'].map((name) => [name, paused]),
        ['changePosition', done, 0, 'POS_SET'],
        ['changeOption', done, {}],
        ['tellStatus', 'zz'],
        ['tellStatus'],
        ['tellStatus', 4],
        ['tellStopped', '0', '1'],
        ['addUri', []],
        ['addUri', 'link'],
        ['addMetalink', 'AAAA'],
        ['noSuchThing'],
      ];
      const faults = [];
      for (const each of calls) faults.push(await faultOf(call(...each)));
      return faults;
    }));

  it('keeps options', () =>
    compare(async ({ call }, url) => {
      const checksum = `sha-256=${file.hash()}`;
      const gid = await call('addUri', [url('/a.bin')], {
        pause: 'true',
        out: 'b.bin',
        split: '3',
        checksum,
      });
      await call('changeOption', gid, { 'max-download-limit': '20K', unheard: 'of' });
      await call('changeGlobalOption', {
        'max-concurrent-downloads': '2',
        'max-overall-download-limit': '1M',
        referer: 'r',
      });
      const [own, all] = [await call('getOption', gid), await call('getGlobalOption')];
      return [
        ['dir', 'out', 'split', 'checksum', 'max-download-limit'].map((name) => own[name]),
        [
          'dir',
          'max-concurrent-downloads',
          'max-overall-download-limit',
          'max-download-limit',
          'referer',
        ].map((name) => all[name]),
      ];
    }));

  it('frames answers, batches and multicalls', () =>
    compare(async ({ port }) => {
      const secret = `token:${TOKEN}`;
      const entries = [
        { methodName: 'aria2.tellActive', params: [secret] },
        { methodName: 'aria2.tellActive', params: ['token:wrong'] },
        { methodName: 'system.multicall' },
        {},
      ];
      const bodies = [
        { jsonrpc: '2.0', id: 'q', method: 'aria2.tellActive', params: [secret, [], 'extra'] },
        { id: null, method: 'aria2.pauseAll', params: [secret] },
        { id: 1, method: 'aria2.tellActive' },
        { id: 1, method: 'aria2.tellActive', params: [TOKEN] },
        { method: 'aria2.tellActive', params: [secret] },
        { id: 1 },
        [],
        [
          { id: 1, method: 'aria2.unpauseAll' },
          { id: 2, method: 'aria2.unpauseAll', params: [secret] },
        ],
        { id: 1, method: 'system.multicall', params: [entries] },
        { id: 1, method: 'system.multicall', params: [secret, entries] },
      ];
      const answers = await Promise.all(
        bodies.map((body) => ask(port, '/jsonrpc', {}, JSON.stringify(body))),
      );
      return answers.map(({ status, text }) => [status, JSON.parse(text)]);
    }));
});
