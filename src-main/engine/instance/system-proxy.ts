// Only the desktop app can look up the operating system's proxy for a URL. When another process owns the engine, that
// process sends its lookups to the app, over the app's IPC connection in the reverse direction.
import * as v from 'valibot';
import { isConnectionLost } from '../../../src-shared/contract/command-error.ts';
import { takes } from '../../../src-shared/contract/commands.ts';
import { localSession } from '../../../src-shared/contract/local-session.ts';
import { connectSession, serveSession, type Channel } from '../../../src-shared/contract/wire.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { Task } from '../../../src-shared/task/index.ts';
import { DownloadError } from '../../../src-shared/contract/download-error.ts';
import type { DownloaderOptions } from '../protocols/protocol.ts';

type SystemProxy = NonNullable<DownloaderOptions['systemProxy']>;

/**
 * Long enough for a proxy auto-config script to load. Without a limit, a suspended app would block downloads
 * forever.
 */
const LOOKUP_TIMEOUT_MS = 30_000;

const proxyCommands = { systemProxy: takes(v.object({ url: v.string() })).returns<string | null>() };

const offerSchema = v.object({ offers: v.literal('systemProxy') });
const reversedSchema = v.object({ reversed: v.looseObject({}) });

/** A second channel inside `channel`, for calls from the engine to the desktop app. The main session ignores its messages. */
const reverseChannel = (channel: Channel): Channel => ({
  send: (message) => channel.send({ reversed: message }),
  messages: channel.messages
    .map((message) => (v.is(reversedSchema, message) ? message.reversed : undefined))
    .filter((message) => message !== undefined),
  close: () => undefined,
});

/** The client's side: tells the owner that it can look up proxies, and serves lookups until the channel closes. */
export function offerSystemProxy(channel: Channel, systemProxy: SystemProxy): void {
  void serveSession(
    reverseChannel(channel),
    localSession(proxyCommands, { systemProxy: ({ url }) => systemProxy(url) }),
  );
  channel.send({ offers: 'systemProxy' });
}

/** The owner's side: the connected clients that have offered to look up proxies. */
export class ClientProxyResolvers {
  readonly #resolvers = new Set<SystemProxy>();

  listenTo(channel: Channel): void {
    channel.messages.subscribe((message) => {
      if (!v.is(offerSchema, message)) return;
      const client = connectSession<typeof proxyCommands, never>(reverseChannel(channel));
      const resolver: SystemProxy = (url) => client.call('systemProxy', { url });
      const forget = (): boolean => this.#resolvers.delete(resolver);
      this.#resolvers.add(resolver);
      // The events end when the client disconnects.
      client.events.forEach(() => undefined).then(forget, forget);
    });
  }

  /**
   * The proxy for `url`, or null for a direct connection. A client that has disconnected is skipped. Any other
   * failure fails the download, because connecting directly could bypass a proxy that the user relies on.
   */
  async proxyFor(url: string): Promise<string | null> {
    for (const resolver of this.#resolvers) {
      try {
        return await Task.from(resolver(url)).timeout(LOOKUP_TIMEOUT_MS);
      } catch (error) {
        if (!isConnectionLost(error)) throw new DownloadError('proxy-failed', messageOf(error));
      }
    }
    return null;
  }
}
