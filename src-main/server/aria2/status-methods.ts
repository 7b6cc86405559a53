import { randomBytes } from 'node:crypto';
import * as v from 'valibot';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Details, Download } from '../../../src-shared/contract/download.ts';
import type { Query } from '../../../src-shared/contract/query.ts';
import { findByGid, ignoreUnknownId } from './gid.ts';
import { count, integer, keys, method } from './parameters.ts';
import type { Method } from './rpc.ts';
import { filesOf, lists, peersOf, statusOf, urisOf } from './status.ts';

/**
 * The version of aria2 that this interface follows. Clients enable features by comparing it, so it is not Winch's
 * version.
 */
const version = {
  version: '1.36.0',
  enabledFeatures: ['BitTorrent', 'GZip', 'HTTPS', 'Message Digest', 'Metalink'],
};

const SESSION_ID_BYTES = 20;
const KEYS_FROM_DETAILS = ['bitfield', 'files', 'uploadLength'];

/** The read-only aria2 methods. */
export function statusMethods(engine: EngineClient): Record<string, Method> {
  const sessionId = randomBytes(SESSION_ID_BYTES).toString('hex');
  const detailsOf = ({ id }: Download): Promise<Details | undefined> =>
    engine.call('details', { id }).catch(ignoreUnknownId);

  /** A download's status, limited to the `wanted` keys. An empty list selects every key. */
  async function statusWithKeys(download: Download, wanted: string[]): Promise<object> {
    const isWanted = (key: string): boolean => wanted.length === 0 || wanted.includes(key);
    const details = KEYS_FROM_DETAILS.some(isWanted) ? await detailsOf(download) : undefined;
    return Object.fromEntries(Object.entries(statusOf(download, details)).filter(([key]) => isWanted(key)));
  }

  async function queryStatuses(query: Query, wanted: string[]): Promise<object[]> {
    const { downloads } = await engine.call('query', query);
    return Promise.all(downloads.map((download) => statusWithKeys(download, wanted)));
  }

  /** A negative offset counts from the end (-1 is the last download), and the page is then in reverse order. */
  const pagedMethod = (query: Query): Method =>
    method([integer, count, keys], (offset, pageSize, wanted) =>
      queryStatuses(
        { ...query, descending: offset < 0, offset: offset < 0 ? -offset - 1 : offset, count: pageSize },
        wanted,
      ),
    );

  const downloadMethod = (describe: (download: Download, details?: Details) => unknown): Method =>
    method([v.string()], async (gid) => {
      const download = await findByGid(engine, gid);
      return describe(download, await detailsOf(download));
    });

  async function globalStat(): Promise<object> {
    const { speed, states } = await engine.call('summary', {});
    const length = (list: keyof typeof lists): string =>
      String(lists[list].reduce((sum, state) => sum + states[state], 0));
    return {
      downloadSpeed: String(Math.round(speed)),
      uploadSpeed: '0',
      numActive: length('active'),
      numWaiting: length('waiting'),
      numStopped: length('stopped'),
      numStoppedTotal: length('stopped'),
    };
  }

  return {
    tellStatus: method([v.string(), keys], async (gid, wanted) =>
      statusWithKeys(await findByGid(engine, gid), wanted),
    ),
    tellActive: method([keys], (wanted) =>
      queryStatuses({ states: lists.active, sort: 'queue', descending: false }, wanted),
    ),
    tellWaiting: pagedMethod({ states: lists.waiting, sort: 'queue' }),
    tellStopped: pagedMethod({ states: lists.stopped, sort: 'ended' }),
    getFiles: downloadMethod(filesOf),
    getUris: downloadMethod(urisOf),
    getPeers: method([v.string()], async (gid) =>
      peersOf(await engine.call('details', { id: (await findByGid(engine, gid)).id })),
    ),
    getGlobalStat: globalStat,
    getVersion: method([], () => version),
    getSessionInfo: method([], () => ({ sessionId })),
  };
}
