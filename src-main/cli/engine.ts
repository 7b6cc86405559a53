import type { EngineClient } from '../../src-shared/contract/client.ts';
import type { Notice } from '../../src-shared/contract/events.ts';
import { interrupted } from './interruption.ts';
import { complain, tell } from './output/streams.ts';

const LINGERING =
  "Staying until another Winch's download ends, because its server cannot resume. Ctrl-C leaves now.";

const notices: Record<Notice['what'], string> = {
  'database-restored': 'The database was damaged, so Winch started from its last good backup',
  'database-replaced': 'The database was damaged and had no good backup, so Winch started a new one',
};

/** Does `work` in one session with the engine, whether this process owns it or attaches to it. */
export async function withEngine<T>(work: (engine: EngineClient) => Promise<T>): Promise<T> {
  const { connectEngine } = await import('../engine/instance/index.ts');
  const engine = await connectEngine({ carrier: 'local' });
  try {
    for (const { what, setAside } of await engine.call('takeNotices', {}))
      complain(`${notices[what]}. The damaged one was set aside as ${setAside}`);
    return await work(engine);
  } finally {
    void interrupted.then(() => engine.close({ interrupted: true }));
    await engine.close({ onLinger: () => tell([LINGERING]) });
  }
}
