import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Download } from '../../../src-shared/contract/download.ts';
import { currentEnvironment } from '../../engine/instance/index.ts';
import { withEngine } from '../engine.ts';
import { exitCodes } from '../exit.ts';
import type { Batch } from '../input/batch.ts';
import { expandFolders } from '../input/folders.ts';
import { handleStopSignals } from '../interruption.ts';
import { printEntries } from '../output/json.ts';
import { printMessage } from '../output/streams.ts';
import { DownloadTracker, isFinished } from './tracker.ts';
import { Reporter } from './reporter.ts';
import { giveTorrentNotice } from '../torrent-notice.ts';
import { describeLogEvent, describeInterruption, describeTotals } from './messages.ts';

/** Logs are skipped for more downloads than this: each costs an engine call, and its lines would go unnoticed. */
const MAX_LOGS_READ = 100;

/** Prints the log events that no status shows: a download that restarted, or a mirror that was dropped. */
async function printLogEvents(engine: EngineClient, downloads: Download[], since: number): Promise<void> {
  if (downloads.length > MAX_LOGS_READ) return;
  // The call fails for a download that has been removed from the list.
  const results = await Promise.allSettled(downloads.map(({ id }) => engine.call('details', { id })));
  const lines = downloads.flatMap((download, index) => {
    const result = results[index];
    const log = result?.status === 'fulfilled' ? result.value.log : [];
    return log.filter(({ at }) => at >= since).flatMap((entry) => describeLogEvent(download, entry) ?? []);
  });
  printMessage([...new Set(lines)]);
}

/** Downloads the batch in the foreground until all of it has ended or a stop signal comes. Sets the exit code. */
export async function download(batch: Batch, asJson = false): Promise<void> {
  const interrupted = handleStopSignals();
  const began = Date.now();

  const stopped = await withEngine(async (engine) => {
    const listed = await Promise.race([expandFolders(engine, batch), interrupted]);
    if (typeof listed === 'number') {
      process.exitCode = listed;
      return null;
    }
    const { requests, limit, name } = listed;
    await giveTorrentNotice(engine, requests);
    const ids = await engine.call('get', { requests, limit, batch: name, environment: currentEnvironment() });
    const reporter = new Reporter(() => [...tracker.downloads.values()]);
    const tracker: DownloadTracker = new DownloadTracker(engine, ids, reporter);
    const exitCode = await Promise.race([tracker.untilEnded(), interrupted]).finally(() => reporter.close());
    if (exitCode !== undefined) return { exitCode, tracker };

    const downloads = [...tracker.downloads.values()];
    await printLogEvents(engine, downloads, began);
    if (downloads.length > 1) printMessage([describeTotals(downloads)]);
    if (asJson) printEntries(downloads.toReversed());
    if (downloads.filter(isFinished).length < new Set(ids).size) process.exitCode = exitCodes.failure;
    return null;
  });
  if (!stopped) return;

  // Closing the session has paused the running downloads and saved their progress.
  const { exitCode, tracker } = stopped;
  printMessage([describeInterruption(tracker.downloads.values())]);
  if (asJson) {
    const latest = await withEngine((engine) => engine.call('lookUp', { ids: tracker.runningIds }));
    for (const each of latest) tracker.downloads.set(each.id, each);
    printEntries([...tracker.downloads.values()].reverse());
  }
  process.exitCode = exitCode;
}
