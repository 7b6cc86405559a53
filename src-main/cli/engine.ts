import type { EngineClient } from '../../src-shared/contract/client.ts';
import type { Notice } from '../../src-shared/contract/events.ts';
import { interrupted } from './interruption.ts';
import { printError, printMessage } from './output/streams.ts';

const WAITING_FOR_OTHERS =
  "Staying until another Winch's download ends, because its server cannot resume. Ctrl-C leaves now.";

const WAITING_FOR_OWNER =
  'Waiting for another Winch, which runs the downloads and is busy or suspended. If you stopped it with Ctrl-Z, run "fg" there.';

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
  const { connectEngine, whileSuspended } = await import('../engine/instance/index.ts');
  // After Ctrl-Z, a process that owns the engine would freeze the app and every other command.
  const suspend = (): Promise<void> => whileSuspended(() => process.kill(process.pid, 'SIGSTOP'));
  if (process.platform !== 'win32') process.on('SIGTSTP', suspend);
  const engine = await connectEngine({
    transport: 'local',
    onLongWait: () => printMessage([WAITING_FOR_OWNER]),
  });
  try {
    for (const { what, setAside } of await engine.call('takeNotices', {}))
      printError(`${notices[what]}. The damaged one was set aside as ${setAside}`);
    return await work(engine);
  } finally {
    void interrupted.then(() => engine.close({ interrupted: true }));
    await engine.close({ onLinger: () => printMessage([WAITING_FOR_OTHERS]) });
    process.off('SIGTSTP', suspend);
  }
}
