import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Changes } from '../../../src-shared/contract/events.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { Task } from '../../../src-shared/task/index.ts';

/** Commands whose effect lasts as long as the session, so a new engine has to hear them again. */
const STANDING_COMMANDS = new Set(['runQueue', 'watch']);

/**
 * One session that outlives the engine's thread. `sessions` gives a session at once, and another after each
 * restart. Calls in flight are refused, since nobody knows whether they took effect.
 */
export function lastingSession(sessions: Signal<EngineClient>): EngineClient {
  const events = Task.withResolvers<void, Changes>();
  const standing = new Map<string, (session: EngineClient) => Promise<unknown>>();
  let current: EngineClient;

  async function catchUp(session: EngineClient): Promise<void> {
    await Promise.allSettled([...standing.values()].map((repeat) => repeat(session)));
    const [summary, settings] = await Promise.all([
      session.call('summary', {}),
      session.call('getSettings', {}),
    ]);
    events.progress({ listChanged: true, summary, settings });
  }

  const following = sessions.forEach((session) => {
    // If this engine dies too, the next one catches up.
    if (current) catchUp(session).catch(() => undefined);
    current = session;
    void session.events.forEach(events.progress);
  });

  return {
    call(name, argument) {
      if (STANDING_COMMANDS.has(name)) standing.set(name, (session) => session.call(name, argument));
      return current.call(name, argument);
    },
    events: Signal.fromTask(events.task),
    close() {
      following.cancel();
      events.resolve();
      return current.close();
    },
  };
}
