import type { EngineClient } from '../../src-shared/contract/client.ts';
import type { Notice } from '../../src-shared/contract/events.ts';
import { interrupted } from './interruption.ts';
import { printError, printMessage } from './output/streams.ts';

const WAITING_FOR_OTHERS =
  "Staying until another Winch's download ends, because its server cannot resume. Ctrl-C leaves now.";

const notices: Record<Notice['what'], string> = {
  'database-restored': 'The database was damaged, so Winch started from its last good backup',
  'database-replaced': 'The database was damaged and had no good backup, so Winch started a new one',
};

/**
 * Runs `work` in one session with the engine. The engine runs in this process unless another process already owns
 * the data folder, in which case this one connects to it. Closing may wait for other processes' downloads that
 * could not be resumed after a handover; a stop signal ends that wait.
 */
export async function withEngine<T>(work: (engine: EngineClient) => Promise<T>): Promise<T> {
  const { connectEngine } = await import('../engine/instance/index.ts');
  const engine = await connectEngine({ transport: 'local' });
  try {
    for (const { what, setAside } of await engine.call('takeNotices', {}))
      printError(`${notices[what]}. The damaged one was set aside as ${setAside}`);
    return await work(engine);
  } finally {
    void interrupted.then(() => engine.close({ interrupted: true }));
    await engine.close({ onLinger: () => printMessage([WAITING_FOR_OTHERS]) });
  }
}
