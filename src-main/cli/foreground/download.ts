import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import { currentEnvironment } from '../../engine/instance/index.ts';
import { withEngine } from '../engine.ts';
import { exitCodes } from '../exit.ts';
import type { Order } from '../input/order.ts';
import { interruption } from '../interruption.ts';
import { printEntries } from '../output/json.ts';
import { tell } from '../output/streams.ts';
import { Follower, isFinished } from './follow.ts';
import { Reporter } from './reporter.ts';
import { describeLogEvent, describeInterruption, describeTotals } from './sentences.ts';

/** Each log costs a call to the engine. In a longer list these lines would also be lost among the others. */
const MOST_LOGS_READ = 100;

/** Tells what no change of state shows: a file that was started again, or a mirror that was dropped. */
async function tellHappenings(engine: EngineClient, downloads: Download[], since: number): Promise<void> {
  if (downloads.length > MOST_LOGS_READ) return;
  // One that has been removed has no log.
  const results = await Promise.allSettled(downloads.map(({ id }) => engine.call('details', { id })));
  const lines = downloads.flatMap((download, index) => {
    const result = results[index];
    const log = result?.status === 'fulfilled' ? result.value.log : [];
    return log.filter(({ at }) => at >= since).flatMap((entry) => describeLogEvent(download, entry) ?? []);
  });
  tell([...new Set(lines)]);
}

/** Runs the order to its end or to an interruption, and sets the exit code. */
export async function download({ requests, limit }: Order, asJson = false): Promise<void> {
  const interrupted = interruption();
  const began = Date.now();

  const stopped = await withEngine(async (engine) => {
    const ids = await engine.call('get', { requests, limit, environment: currentEnvironment() });
    const reporter = new Reporter(() => [...follower.downloads.values()]);
    const follower: Follower = new Follower(engine, ids, reporter);
    const exitCode = await Promise.race([follower.untilEnded(), interrupted]).finally(() => reporter.close());
    if (exitCode !== undefined) return { exitCode, follower };

    const downloads = [...follower.downloads.values()];
    await tellHappenings(engine, downloads, began);
    if (downloads.length > 1) tell([describeTotals(downloads)]);
    if (asJson) printEntries(downloads.toReversed());
    if (downloads.filter(isFinished).length < requests.length) process.exitCode = exitCodes.failure;
    return null;
  });
  if (!stopped) return;

  // The end of the session has paused them, and put their progress on the disk.
  const { exitCode, follower } = stopped;
  tell([describeInterruption(follower.downloads.values())]);
  if (asJson) {
    const latest = await withEngine((engine) => engine.call('lookUp', { ids: follower.runningIds }));
    for (const each of latest) follower.downloads.set(each.id, each);
    printEntries([...follower.downloads.values()].reverse());
  }
  process.exitCode = exitCode;
}
