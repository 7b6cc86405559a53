import type { EngineClient } from '../../src-shared/contract/client.ts';
import { printMessage } from './output/streams.ts';

/**
 * Says so if no process is running the queue, because a command that only queues downloads would otherwise seem to
 * have done nothing. The queue is stopped for all downloads or for none, so only the first is checked.
 */
export async function warnIfQueueIsStopped(engine: EngineClient, ids: string[]): Promise<void> {
  const [first] = await engine.call('lookUp', { ids: ids.slice(0, 1) });
  if (first?.status.state === 'waiting' && first.status.wait.reason === 'app-closed')
    printMessage(['Queued. The queue runs while the app or "winch serve" is open.']);
}
