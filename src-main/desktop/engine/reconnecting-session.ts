import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Changes } from '../../../src-shared/contract/events.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';

/**
 * Commands whose effect lasts as long as the session, and which must therefore be sent again to a restarted
 * engine.
 */
const REPLAYED_COMMANDS = new Set(['runQueue', 'watch']);

/**
 * A session that keeps working when the engine's thread restarts. `sessions` emits a session immediately, and
 * another after each restart. Calls in flight during a crash are rejected, not retried, because they may already
 * have taken effect.
 */
export function reconnectingSession(sessions: Signal<EngineClient>): EngineClient {
  const events = Task.withResolvers<void, Changes>();
  const replays = new Map<string, (session: EngineClient) => Promise<unknown>>();
  let current: EngineClient;

  async function restoreState(session: EngineClient): Promise<void> {
    await Promise.allSettled([...replays.values()].map((repeat) => repeat(session)));
    const [summary, settings] = await Promise.all([
      session.call('summary', {}),
      session.call('getSettings', {}),
    ]);
    events.progress({ listChanged: true, summary, settings });
  }

  const subscription = sessions.forEach((session) => {
    // If this engine crashes too, the state is restored after the next restart.
    if (current) restoreState(session).catch(() => undefined);
    current = session;
    void session.events.forEach(events.progress);
  });

  return {
    call(name, argument) {
      if (REPLAYED_COMMANDS.has(name)) replays.set(name, (session) => session.call(name, argument));
      return current.call(name, argument);
    },
    events: Signal.fromTask(events.task),
    close() {
      subscription.cancel();
      events.resolve();
      return current.close();
    },
  };
}
