import type { Handlers } from '../../../src-shared/contract/client.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { createRestartLimiter } from '../restart-limiter.ts';
import { reconnectingSession } from './reconnecting-session.ts';
import type { DesktopServices } from './thread-contract.ts';
import { startThread, type EngineThread } from './thread.ts';

interface EngineFailure {
  what: 'cannot-open-data' | 'keeps-crashing';
  detail: string;
}

/** The interface of an engine thread, with sessions that keep working after a restart. */
export type SupervisedEngine = Omit<EngineThread, 'ended'>;

/** Checks the code, because an error thrown in a worker thread keeps its fields but loses its class. */
const isUnavailable = (error: Error | undefined): boolean =>
  error !== undefined && 'code' in error && error.code === 'unavailable';

/** Restarts the engine's thread whenever it ends. Where a restart is unlikely to help, `tryAgain` decides. */
export function superviseEngine(
  services: Handlers<DesktopServices>,
  tryAgain: (failure: EngineFailure) => Promise<boolean>,
): SupervisedEngine {
  const thread = Signal.writable(startThread(services));
  const mayRestart = createRestartLimiter();
  let stopping = false;

  async function shouldRestart(error: Error | undefined): Promise<boolean> {
    if (stopping) return false;
    const detail = error?.message ?? '';
    if (isUnavailable(error)) return tryAgain({ what: 'cannot-open-data', detail });
    if (error) console.error(error);
    return mayRestart() || tryAgain({ what: 'keeps-crashing', detail });
  }

  async function restartUntilStopped(): Promise<void> {
    for (;;) {
      const error = await thread.value.ended;
      const restart = await shouldRestart(error);
      if (!restart || stopping) return;
      thread.set(startThread(services));
    }
  }
  void restartUntilStopped();

  return {
    openSession: (transport) => reconnectingSession(thread.map((running) => running.openSession(transport))),
    remoteAccess: () => thread.value.remoteAccess(),
    stop() {
      stopping = true;
      return thread.value.stop();
    },
  };
}
