import { randomBytes } from 'node:crypto';
import * as v from 'valibot';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Details, Download } from '../../../src-shared/contract/download.ts';
import type { Query } from '../../../src-shared/contract/query.ts';
import { findByGid, unlessUnknown } from './gid.ts';
import { count, integer, keys, method } from './parameters.ts';
import type { Method } from './rpc.ts';
import { filesOf, lists, statusOf, urisOf } from './status.ts';

/** The aria2 whose answers these follow. Clients turn features on by comparing it, so it is not Winch's own. */
const version = { version: '1.36.0', enabledFeatures: ['GZip', 'HTTPS', 'Message Digest', 'Metalink'] };

const SESSION_ID_BYTES = 20;
const KEYS_FROM_DETAILS = ['bitfield', 'files'];

/** The methods that change nothing. */
export function tellingMethods(engine: EngineClient): Record<string, Method> {
  const sessionId = randomBytes(SESSION_ID_BYTES).toString('hex');
  const detailsOf = ({ id }: Download): Promise<Details | undefined> =>
    engine.call('details', { id }).catch(unlessUnknown);

  /** No keys means all. */
  async function tell(download: Download, wanted: string[]): Promise<object> {
    const isWanted = (key: string): boolean => wanted.length === 0 || wanted.includes(key);
    const details = KEYS_FROM_DETAILS.some(isWanted) ? await detailsOf(download) : undefined;
    return Object.fromEntries(Object.entries(statusOf(download, details)).filter(([key]) => isWanted(key)));
  }

  async function tellAll(query: Query, wanted: string[]): Promise<object[]> {
    const { downloads } = await engine.call('query', query);
    return Promise.all(downloads.map((download) => tell(download, wanted)));
  }

  /** An offset of -1 is the last, and the page then runs backwards. */
  const tellPage = (query: Query): Method =>
    method([integer, count, keys], (offset, most, wanted) =>
      tellAll(
        { ...query, descending: offset < 0, offset: offset < 0 ? -offset - 1 : offset, count: most },
        wanted,
      ),
    );

  const about = (describe: (download: Download, details?: Details) => unknown): Method =>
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
    tellStatus: method([v.string(), keys], async (gid, wanted) => tell(await findByGid(engine, gid), wanted)),
    tellActive: method([keys], (wanted) =>
      tellAll({ states: lists.active, sort: 'queue', descending: false }, wanted),
    ),
    tellWaiting: tellPage({ states: lists.waiting, sort: 'queue' }),
    tellStopped: tellPage({ states: lists.stopped, sort: 'ended' }),
    getFiles: about(filesOf),
    getUris: about(urisOf),
    getPeers: about(() => []),
    getGlobalStat: globalStat,
    getVersion: method([], () => version),
    getSessionInfo: method([], () => ({ sessionId })),
  };
}
