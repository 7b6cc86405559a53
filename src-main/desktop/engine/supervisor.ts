import type { Handlers } from '../../../src-shared/contract/client.ts';
import { Signal } from '../../../src-shared/signal/index.ts';
import { crashBudget } from '../crash-budget.ts';
import { lastingSession } from './lasting-session.ts';
import type { DesktopServices } from './thread-contract.ts';
import { startThread, type EngineThread } from './thread.ts';

interface EngineTrouble {
  what: 'cannot-open-data' | 'keeps-crashing';
  detail: string;
}

/** Like a thread, but its sessions go on working after a restart. */
export type SupervisedEngine = Omit<EngineThread, 'ended'>;

/** An error loses its class on the way out of a thread, but keeps its fields. */
const isUnavailable = (error: Error | undefined): boolean =>
  error !== undefined && 'code' in error && error.code === 'unavailable';

/** Keeps the engine's thread alive. Where a restart is unlikely to help, `tryAgain` decides. */
export function superviseEngine(
  services: Handlers<DesktopServices>,
  tryAgain: (trouble: EngineTrouble) => Promise<boolean>,
): SupervisedEngine {
  const thread = Signal.writable(startThread(services));
  const mayRestart = crashBudget();
  let stopping = false;

  async function shouldRestart(error: Error | undefined): Promise<boolean> {
    if (stopping) return false;
    const detail = error?.message ?? '';
    if (isUnavailable(error)) return tryAgain({ what: 'cannot-open-data', detail });
    if (error) console.error(error);
    return mayRestart() || tryAgain({ what: 'keeps-crashing', detail });
  }

  void (async () => {
    while ((await shouldRestart(await thread.value.ended)) && !stopping) thread.set(startThread(services));
  })();

  return {
    openSession: (carrier) => lastingSession(thread.map((running) => running.openSession(carrier))),
    remoteAccess: () => thread.value.remoteAccess(),
    stop() {
      stopping = true;
      return thread.value.stop();
    },
  };
}
