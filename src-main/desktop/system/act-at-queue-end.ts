import { app, type BrowserWindow } from 'electron';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { notificationText, problemText } from '../../../src-shared/messages/desktop.ts';
import { showProblem } from '../dialogs.ts';
import { latestSummary } from '../engine/latest.ts';
import { platform } from '../platform.ts';
import type { PageEventQueue } from '../window/page-event-queue.ts';
import { bringForward } from '../window/visibility.ts';
import { notify } from './notify.ts';
import { watchQueueEnd, type QueueEnd } from './queue-end.ts';
import { runCommand } from './run-command.ts';

interface Dependencies {
  engine: EngineClient;
  window: BrowserWindow;
  pageEvents: PageEventQueue;
}

/** Quits, sleeps or shuts down when the queue ends, after a countdown that is put in front of the user. */
export function actAtQueueEnd({ engine, window, pageEvents }: Dependencies): QueueEnd {
  const queueEnd = watchQueueEnd(latestSummary(engine), (action) => {
    if (action === 'quit') return app.quit();
    runCommand(platform.powerCommands[action]).catch((error: unknown) =>
      showProblem(problemText.power[action], messageOf(error)),
    );
  });

  queueEnd.state.skip(1).subscribe((state) => {
    pageEvents.send({ what: 'queue-end', state });
    if (state.at === null || state.action === 'nothing') return;
    bringForward(window);
    // Most desktops do not let a window come to the front by itself.
    notify(notificationText.queueEnded(state.action), () => bringForward(window));
  });
  return queueEnd;
}
