import { Notification } from 'electron';
import { appFiles } from '../app-files.ts';
import { platform } from '../platform.ts';

/** A notification that is garbage collected stays on show, but no longer reports its click. */
const recent: Notification[] = [];
/** About what a notification centre keeps for one app. */
const MOST_KEPT = 20;

export function notify({ title, body }: { title: string; body: string }, onClick: () => void): void {
  if (!Notification.isSupported()) return;
  const notification = new Notification({
    title,
    body: platform.notificationBody(body),
    icon: appFiles.icon,
  });
  notification.on('click', onClick);
  if (recent.push(notification) > MOST_KEPT) recent.shift();
  notification.show();
}
