import type { Handlers } from '../../../src-shared/contract/client.ts';
import type { Commands } from '../../../src-shared/contract/commands.ts';
import { clearNotices, readNotices } from '../store/records.ts';
import type { Context } from './context.ts';
import * as control from './control.ts';
import { downloadAgain, restart } from './download-again.ts';
import { exportHistory } from './export.ts';
import { locateFile, moveFile, verifyFile } from './finished-files.ts';
import * as queries from './queries.ts';
import { retry } from './retry.ts';
import { queryRows } from './rows.ts';
import { setHostSettings, setSettings } from './settings.ts';
import * as undo from './undo.ts';

type SessionCommand =
  | 'add'
  | 'preview'
  | 'endPreview'
  | 'explore'
  | 'exploreFilm'
  | 'exploreTorrent'
  | 'endExploring'
  | 'get'
  | 'carryOn'
  | 'runQueue'
  | 'watch';

/** The handlers of all commands that keep no state in the session. `Session` adds the others. */
export function handlersFor(context: Context): Omit<Handlers<Commands>, SessionCommand> {
  const { store, repository, queue, preferences } = context;
  return {
    async read({ content, glob }) {
      // The parsers are imported on demand, because most commands do not need them.
      const { readLinks } = await import('../intake/index.ts');
      const input = 'text' in content ? content.text : Buffer.from(content.base64, 'base64');
      const parsed = await readLinks(input, { glob });
      return { ...parsed, known: await queries.knownLinks(context, parsed.requests) };
    },
    readChecksum: async ({ text, name }) => (await import('../intake/index.ts')).readChecksum(text, name),

    networkChanged: () => queue.networkChanged(),

    pause: (argument) => control.pause(context, argument, 'paused'),
    resume: ({ ids }) => control.enqueue(context, ids, 'resume', 'resumed'),
    startNow: ({ ids }) => control.startNow(context, ids),
    stopRecording: ({ ids }) => control.stopRecording(context, ids),
    stopSeeding: ({ ids }) => control.stopSeeding(context, ids),
    cancel: (argument) => undo.cancel(context, argument),
    retry: (argument) => retry(context, argument),
    downloadAgain: (argument) => downloadAgain(context, argument),
    restart: ({ ids }) => restart(context, ids),
    remove: ({ ids }) => undo.remove(context, ids),
    restore: ({ ids }) => undo.restore(context, ids),
    discardProgress: ({ ids }) => undo.discardProgress(context, ids),
    clearHistory: (argument) => undo.clearHistory(context, argument),
    move: (argument) => control.move(context, argument),
    change: (argument) => control.change(context, argument),
    pauseAll: ({ onlyResumable }) =>
      control.pause(context, { ids: control.idsInStates(context, 'waiting', 'active'), onlyResumable }),
    resumeAll: () => control.enqueue(context, control.idsInStates(context, 'paused'), 'resume'),
    retryAllFailed: () => control.enqueue(context, control.idsInStates(context, 'failed'), 'retry'),

    locateFile: ({ id }) => locateFile(context, id),
    moveFile: (argument) => moveFile(context, argument),
    verifyFile: (argument) => verifyFile(context, argument),

    query: (query) => queries.query(context, query),
    queryIds: (query) => queries.queryIds(context, query),
    queryRows: (query) => queryRows(context, query),
    sites: () => store.listing.sites(),
    recentFolders: () => store.listing.recentFolders(),
    failureGroups: () => store.listing.failureGroups(),
    lookUp: ({ ids }) => queries.lookUp(context, ids),
    summary: () => queries.summary(context),
    details: ({ id }) => queries.details(context, repository.listedEntry(id).id),
    exportHistory: (argument) => exportHistory(context, argument),
    takeNotices() {
      const notices = readNotices(store.sql);
      if (notices.length > 0) store.transact(clearNotices);
      return notices;
    },

    getSettings: () => preferences.shown,
    setSettings: (changes) => setSettings(context, changes),
    getHostSettings: () => preferences.hosts.all,
    setHostSettings: (change) => setHostSettings(context, change),
  };
}
