import { CancelledError, Task } from '../../../src-shared/task/index.ts';
import type { Progress, SavedFile } from '../protocols/protocol.ts';

/**
 * Makes a download's task from `start`, which runs it from its checkpoint and reports through `publish`. A pause may
 * last for days, so it cancels the run and keeps no socket or file open. A resume starts another run.
 */
export function restartOnResume(
  start: (publish: (progress: Progress) => void) => Task<SavedFile, Progress>,
): Task<SavedFile, Progress> {
  return new Task(({ resolve, reject, progress, onPause, onResume, onCancel }) => {
    let running: Task<SavedFile, Progress>;
    const run = (): void => {
      running = start(progress);
      running.watch({
        fulfilled: resolve,
        rejected(error) {
          // Pausing cancels `running`, and must not end the download.
          if (!(error instanceof CancelledError)) reject(error);
        },
      });
    };
    onPause(() => running.cancel());
    onCancel(() => running.cancel());
    onResume(run);
    run();
  });
}
