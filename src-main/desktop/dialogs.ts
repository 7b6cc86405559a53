import { app, BrowserWindow, dialog, type MessageBoxOptions, type MessageBoxReturnValue } from 'electron';
import type { Question } from '../../src-shared/messages/desktop.ts';
import { bringForward } from './window/visibility.ts';

/** A dialog belongs to the window: on its own it could be covered, and on macOS it would block the main thread. */
function show(options: MessageBoxOptions): Promise<MessageBoxReturnValue> {
  const [window] = BrowserWindow.getAllWindows();
  const box = { title: 'Winch', noLink: true, ...options };
  if (!window) return dialog.showMessageBox(box);
  bringForward(window);
  return dialog.showMessageBox(window, box);
}

/** For a step that may do harm, so Enter says no. */
export async function confirm({ yes, no, ...text }: Question): Promise<boolean> {
  return (
    (await show({ ...text, type: 'warning', buttons: [yes, no], defaultId: 1, cancelId: 1 })).response === 0
  );
}

/** For when the app cannot go on as it is. True means try again; otherwise the app quits. */
export async function askToRetryOrQuit({ yes, no, ...text }: Question): Promise<boolean> {
  const { response } = await show({ ...text, type: 'error', buttons: [yes, no], defaultId: 0, cancelId: 1 });
  if (response !== 0) app.quit();
  return response === 0;
}

export async function showProblem(message: string, detail: string): Promise<void> {
  await show({ type: 'error', message, detail });
}
