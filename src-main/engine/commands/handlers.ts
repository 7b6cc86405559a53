import type { Handlers } from '../../../src-shared/contract/client.ts';
import type { Commands } from '../../../src-shared/contract/commands.ts';
import { withoutLogin } from '../store/secrets.ts';
import { clearNotices, readNotices } from '../store/records.ts';
import { add } from './add.ts';
import type { Context } from './context.ts';
import * as control from './control.ts';
import { downloadAgain } from './download-again.ts';
import { exportHistory } from './export.ts';
import * as look from './queries.ts';
import { retry } from './retry.ts';
import { setSettings } from './settings.ts';

/** The commands that leave nothing behind in their session. */
export function handlersFor(
  context: Context,
): Omit<Handlers<Commands>, 'get' | 'carryOn' | 'runQueue' | 'watch'> {
  const { store, repository, queue, preferences } = context;
  return {
    async read({ content, glob }) {
      const { readLinks } = await import('../intake/index.ts');
      const reading = await readLinks(
        'text' in content ? content.text : Buffer.from(content.base64, 'base64'),
        { glob },
      );
      store.flushPending();
      const known = [...new Set(reading.requests.map(({ url }) => url))].flatMap((url) =>
        store.find
          .newestWithUrl(withoutLogin(url))
          .map((id) => ({ url, id, state: repository.entry(id).state })),
      );
      return { ...reading, known };
    },
    readChecksum: async ({ text, name }) => (await import('../intake/index.ts')).readChecksum(text, name),

    add: (argument) => add(context, argument),
    networkChanged: () => queue.starter.downloader?.networkChanged(),

    pause: ({ ids }) => control.pause(context, ids, 'paused'),
    resume: ({ ids }) => control.enqueue(context, ids, 'resume', 'resumed'),
    startNow: ({ ids }) => control.startNow(context, ids),
    cancel: ({ ids }) => control.cancel(context, ids),
    retry: (argument) => retry(context, argument),
    downloadAgain: (argument) => downloadAgain(context, argument),
    remove: ({ ids }) => control.remove(context, ids),
    restore: ({ ids }) => control.restore(context, ids),
    move: (argument) => control.move(context, argument),
    change: (argument) => control.change(context, argument),
    pauseAll: () => control.pause(context, control.allThatAre(context, 'waiting', 'active')),
    resumeAll: () => control.enqueue(context, control.allThatAre(context, 'paused'), 'resume'),
    retryAllFailed: () => control.enqueue(context, control.allThatAre(context, 'failed'), 'retry'),

    query: (query) => look.query(context, query),
    queryIds: (query) => look.queryIds(context, query),
    lookUp: ({ ids }) => look.lookUp(context, ids),
    summary: () => look.summary(context),
    details: ({ id }) => look.details(context, repository.listedEntry(id).id),
    exportHistory: ({ query, format }) =>
      exportHistory(
        look.queryIds(context, query).map((id) => repository.view(repository.entry(id))),
        format,
      ),
    takeNotices() {
      const notices = readNotices(store.sql);
      if (notices.length > 0) store.transact(clearNotices);
      return notices;
    },

    getSettings: () => preferences.shown,
    setSettings: (changes) => setSettings(context, changes),
  };
}
