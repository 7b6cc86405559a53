import * as v from 'valibot';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { State } from '../../../src-shared/contract/download.ts';
import { readLink } from '../../engine/intake/index.ts';
import { urlWithoutLogin } from '../../engine/network/logins.ts';
import { findByGid } from './gid.ts';
import { integer, method, position } from './parameters.ts';
import type { Method } from './rpc.ts';
import { isIn, lists } from './status.ts';

/** The ids of the waiting and paused downloads, in queue order. */
export const waitingIds = (engine: EngineClient): Promise<string[]> =>
  engine.call('queryIds', { states: lists.waiting, sort: 'queue', descending: false });

/**
 * The aria2 methods that pause, remove and reorder. The `force` variants are aliases: in aria2 they only skip
 * contacting BitTorrent trackers.
 */
export function controlMethods(engine: EngineClient): Record<string, Method> {
  async function apply(
    command: 'pause' | 'resume' | 'cancel' | 'remove',
    gid: string,
    from: State[],
    wrongStateMessage: string,
  ): Promise<string> {
    const download = await findByGid(engine, gid);
    if (!isIn(from, download)) throw new Error(wrongStateMessage);
    await engine.call(command, { ids: [download.id] });
    return gid;
  }

  async function changePosition(
    gid: string,
    steps: number,
    from: 'POS_SET' | 'POS_CUR' | 'POS_END',
  ): Promise<number> {
    const { id } = await findByGid(engine, gid);
    const queue = await waitingIds(engine);
    const currentIndex = queue.indexOf(id);
    if (currentIndex < 0) throw new Error(`GID#${gid} not found in the waiting queue.`);
    const last = queue.length - 1;
    const target = Math.max(
      0,
      Math.min(last, { POS_SET: 0, POS_CUR: currentIndex, POS_END: last }[from] + steps),
    );
    await engine.call('move', { ids: [id], before: queue.toSpliced(currentIndex, 1)[target] ?? null });
    return target;
  }

  /** Returns how many links it removed and added. The bytes so far are kept once a new link proves to be the same file. */
  async function changeUri(
    gid: string,
    fileIndex: number,
    toRemove: string[],
    toAdd: string[],
    index: number | null | undefined,
  ): Promise<[number, number]> {
    const download = await findByGid(engine, gid);
    if (isIn(['finished', 'cancelled'], download)) throw new Error(`Cannot remove URIs from GID#${gid}`);
    if (fileIndex !== 1) throw new Error('fileIndex is out of range');
    const before = (await engine.call('details', { id: download.id })).sources.map(({ url }) => url);
    const removed = toRemove.map((uri) => urlWithoutLogin(new URL(readLink(uri))).href);
    const kept = before.filter((link) => !removed.includes(link));
    const added = toAdd.map(readLink);
    const [url, ...mirrors] = kept.toSpliced(index ?? kept.length, 0, ...added);
    if (url === undefined)
      throw new Error('A download needs a link. Add the new one in the call that removes the last');
    const counts: [number, number] = [before.length - kept.length, added.length];
    if (counts.every((count) => count === 0)) return counts;
    await engine.call('retry', {
      ids: [download.id],
      url: url === before[0] ? undefined : url,
      mirrors,
      paused: download.status.state === 'paused',
    });
    return counts;
  }

  async function purge(): Promise<void> {
    const ids = await engine.call('queryIds', { states: lists.stopped });
    if (ids.length > 0) await engine.call('remove', { ids });
  }

  const ok = (): string => 'OK';
  const pause = method([v.string()], (gid) =>
    apply('pause', gid, ['active', 'waiting'], `GID#${gid} cannot be paused now`),
  );
  const remove = method([v.string()], (gid) =>
    apply('cancel', gid, [...lists.active, ...lists.waiting], `Active Download not found for GID#${gid}`),
  );
  const pauseAll = method([], () => engine.call('pauseAll', {}).then(ok));

  return {
    pause,
    forcePause: pause,
    pauseAll,
    forcePauseAll: pauseAll,
    unpause: method([v.string()], (gid) =>
      apply('resume', gid, ['paused'], `GID#${gid} cannot be unpaused now`),
    ),
    unpauseAll: method([], () => engine.call('resumeAll', {}).then(ok)),
    remove,
    forceRemove: remove,
    removeDownloadResult: method([v.string()], (gid) =>
      apply('remove', gid, lists.stopped, `Could not remove download result of GID#${gid}`).then(ok),
    ),
    purgeDownloadResult: method([], () => purge().then(ok)),
    changeUri: method([v.string(), integer, v.array(v.string()), v.array(v.string()), position], changeUri),
    changePosition: method(
      [v.string(), integer, v.picklist(['POS_SET', 'POS_CUR', 'POS_END'])],
      changePosition,
    ),
    // Every change is stored as it is made.
    saveSession: method([], ok),
  };
}
