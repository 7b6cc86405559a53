import type { EngineClient } from '../../src-shared/contract/client.ts';
import { tell } from './output/streams.ts';

/** A command that only queues would otherwise seem to have done nothing. The first download speaks for all. */
export async function tellIfQueueIsStopped(engine: EngineClient, ids: string[]): Promise<void> {
  const [first] = await engine.call('lookUp', { ids: ids.slice(0, 1) });
  if (first?.status.state === 'waiting' && first.status.wait.reason === 'app-closed')
    tell(['Queued. The queue runs while the app or "winch serve" is open.']);
}
