import { nativeTheme, type BrowserWindow, type Tray } from 'electron';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import type { Settings } from '../../../src-shared/contract/settings.ts';
import type { ShellEvent } from '../../../src-shared/contract/shell.ts';
import { messageOf } from '../../../src-shared/message-of.ts';
import { notificationText, problemText } from '../../../src-shared/messages/desktop.ts';
import type { Signal } from '../../../src-shared/signal/index.ts';
import { showProblem } from '../dialogs.ts';
import { latestSettings, latestSummary } from '../engine/latest.ts';
import { bringForward } from '../window/visibility.ts';
import type { PageEventQueue } from '../window/page-event-queue.ts';
import { showActivity, stayAwakeWhileDownloading } from './activity.ts';
import { copiedLinks } from './copied-links.ts';
import { completionNotifications } from './completion-notifications.ts';
import { setStartAtLogin } from './login-item.ts';
import { notify } from './notify.ts';

interface Dependencies {
  engine: EngineClient;
  window: BrowserWindow;
  tray: Tray;
  pageEvents: PageEventQueue;
}

/**
 * Keeps the taskbar, tray, theme, login item and notifications up to date with the engine's downloads and
 * settings.
 */
export function syncSystemWithEngine({ engine, window, tray, pageEvents }: Dependencies): void {
  const summaries = latestSummary(engine);
  showActivity(summaries, window, tray);
  stayAwakeWhileDownloading(summaries);

  const settings = latestSettings(engine);
  const setting = <Key extends keyof Settings>(key: Key): Signal<Settings[Key]> =>
    settings.map((all) => all[key]).distinct();

  setting('theme').subscribe((theme) => {
    nativeTheme.themeSource = theme;
  });
  setting('startAtLogin').subscribe((wanted) =>
    setStartAtLogin(wanted).catch((error: unknown) => showProblem(problemText.loginItem, messageOf(error))),
  );

  let notificationsEnabled = false;
  setting('notifications').subscribe((on) => {
    notificationsEnabled = on;
  });
  const notifyIfEnabled = (text: { title: string; body: string }, event?: ShellEvent): void => {
    if (!notificationsEnabled) return;
    notify(text, () => {
      bringForward(window);
      if (event) pageEvents.send(event);
    });
  };
  completionNotifications(engine).subscribe(({ id, ...text }) =>
    notifyIfEnabled(text, { what: 'reveal', id }),
  );
  copiedLinks(setting('offerCopiedLinks')).subscribe((text) => {
    pageEvents.send({ what: 'link-copied', text });
    if (!window.isFocused()) notifyIfEnabled(notificationText.linkCopied);
  });
}
