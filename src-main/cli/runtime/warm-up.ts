import { Task } from '../../../src-shared/task/index.ts';

/** By then a run has called what it needs to start, and V8 has not yet dropped that code as unused. */
const WARM_MS = 1000;

/** For as long as a download runs, V8 would go on doubling its heap for young objects, to over 100 MB. */
async function stopYoungHeapGrowing(): Promise<void> {
  (await import('node:v8')).setFlagsFromString('--semi-space-growth-factor=1');
}

/** Runs a command, and keeps its compiled code for the next run. One that fails at once has seen too little of it. */
export async function warmingUp(
  name: string | undefined,
  keepCode: () => void,
  work: () => Promise<void>,
): Promise<void> {
  const warm = Task.delay(WARM_MS);
  warm.watch({
    fulfilled() {
      // First, since code that was kept under other flags is of no use.
      keepCode();
      if (name === 'get') void stopYoungHeapGrowing();
    },
  });
  await work();
  if (warm.state === 'running' && !process.exitCode) keepCode();
}
