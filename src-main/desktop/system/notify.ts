import { Notification } from 'electron';
import { appFiles } from '../app-files.ts';
import { platform } from '../platform.ts';

/** Keeps notifications referenced: one that is garbage collected stays visible, but no longer reports clicks. */
const recent: Notification[] = [];
/** About what a notification centre keeps for one app. */
const MAX_RETAINED = 20;

export function notify({ title, body }: { title: string; body: string }, onClick: () => void): void {
  if (!Notification.isSupported()) return;
  const notification = new Notification({
    title,
    body: platform.notificationBody(body),
    icon: appFiles.icon,
  });
  notification.on('click', onClick);
  recent.push(notification);
  if (recent.length > MAX_RETAINED) recent.shift();
  notification.show();
}
