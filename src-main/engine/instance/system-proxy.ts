// Only the desktop app can ask the system for its proxy. As a guest, it answers the owner over the same socket.
import * as v from 'valibot';
import { isConnectionLost } from '../../../src-shared/contract/command-error.ts';
import { takes } from '../../../src-shared/contract/commands.ts';
import { localSession } from '../../../src-shared/contract/local-session.ts';
import { connectSession, serveSession, type Channel } from '../../../src-shared/contract/wire.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { DownloaderOptions } from '../protocols/registry.ts';

type SystemProxy = NonNullable<DownloaderOptions['systemProxy']>;

/** Long enough for a proxy script to load. A suspended guest must not hold downloads for ever. */
const ANSWER_MS = 30_000;

const questions = { systemProxy: takes(v.object({ url: v.string() })).returns<string | null>() };

const offerSchema = v.object({ offers: v.literal('systemProxy') });
const reversedSchema = v.object({ reversed: v.looseObject({}) });

/** Carries a session in the opposite direction. The session that `channel` is for ignores these messages. */
const reversed = (channel: Channel): Channel => ({
  send: (message) => channel.send({ reversed: message }),
  messages: channel.messages
    .map((message) => (v.is(reversedSchema, message) ? message.reversed : undefined))
    .filter((message) => message !== undefined),
  close: () => undefined,
});

/** The guest's side. It answers for as long as the channel lasts. */
export function offerSystemProxy(channel: Channel, systemProxy: SystemProxy): void {
  void serveSession(
    reversed(channel),
    localSession(questions, { systemProxy: ({ url }) => systemProxy(url) }),
  );
  channel.send({ offers: 'systemProxy' });
}

/** The owner's side: the guests that have offered to answer. */
export class GuestProxies {
  readonly #guests = new Set<SystemProxy>();

  listenTo(channel: Channel): void {
    channel.messages.subscribe((message) => {
      if (!v.is(offerSchema, message)) return;
      const guest = connectSession<typeof questions, never>(reversed(channel));
      const ask: SystemProxy = (url) => guest.call('systemProxy', { url });
      const forget = (): boolean => this.#guests.delete(ask);
      this.#guests.add(ask);
      guest.events.forEach(() => undefined).then(forget, forget);
    });
  }

  /** A guest that has left is passed over. Any other failure is the download's, and no reason to go direct. */
  async proxyFor(url: string): Promise<string | null> {
    for (const ask of this.#guests) {
      try {
        return await Task.from(ask(url)).timeout(ANSWER_MS);
      } catch (error) {
        if (!isConnectionLost(error)) throw new DownloadError('proxy-failed', messageOf(error));
      }
    }
    return null;
  }
}
