import { app, BrowserWindow, dialog, type MessageBoxOptions, type MessageBoxReturnValue } from 'electron';
import type { Question } from '../../src-shared/messages/desktop.ts';
import { bringForward } from './window/visibility.ts';

/**
 * Shows a dialog attached to the window. A detached dialog could be covered, and on macOS it would block the main
 * thread.
 */
function show(options: MessageBoxOptions): Promise<MessageBoxReturnValue> {
  const [window] = BrowserWindow.getAllWindows();
  const box = { title: 'Winch', noLink: true, ...options };
  if (!window) return dialog.showMessageBox(box);
  bringForward(window);
  return dialog.showMessageBox(window, box);
}

/** Asks the user to confirm a step that may do harm. The default button is "no". */
export async function confirm({ yes, no, ...text }: Question): Promise<boolean> {
  const { response } = await show({
    ...text,
    type: 'warning',
    buttons: [yes, no],
    defaultId: 1,
    cancelId: 1,
  });
  return response === 0;
}

/** Reports an error that the app cannot continue after. Returns true to try again, and otherwise quits the app. */
export async function askToRetryOrQuit({ yes, no, ...text }: Question): Promise<boolean> {
  const { response } = await show({ ...text, type: 'error', buttons: [yes, no], defaultId: 0, cancelId: 1 });
  if (response !== 0) app.quit();
  return response === 0;
}

export async function showProblem(message: string, detail: string): Promise<void> {
  await show({ type: 'error', message, detail });
}
