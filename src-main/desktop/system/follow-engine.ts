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
import type { Outbox } from '../window/outbox.ts';
import { showActivity, stayAwakeWhileDownloading } from './activity.ts';
import { copiedLinks } from './copied-links.ts';
import { announcements } from './endings.ts';
import { setStartAtLogin } from './login-item.ts';
import { notify } from './notify.ts';

interface Parts {
  engine: EngineClient;
  window: BrowserWindow;
  tray: Tray;
  outbox: Outbox;
}

/** Keeps the system in step with the engine's downloads and settings. */
export function followEngine({ engine, window, tray, outbox }: Parts): void {
  const summaries = latestSummary(engine);
  showActivity(summaries, window, tray);
  stayAwakeWhileDownloading(summaries);

  const settings = latestSettings(engine);
  const setting = <Key extends keyof Settings>(key: Key): Signal<Settings[Key]> =>
    settings.map((all) => all[key]).distinct();

  setting('theme').subscribe((theme) => (nativeTheme.themeSource = theme));
  setting('startAtLogin').subscribe((wanted) =>
    setStartAtLogin(wanted).catch((error: unknown) => showProblem(problemText.loginItem, messageOf(error))),
  );

  let notifies = false;
  setting('notifications').subscribe((on) => (notifies = on));
  const tell = (text: { title: string; body: string }, event?: ShellEvent): void => {
    if (!notifies) return;
    notify(text, () => {
      bringForward(window);
      if (event) outbox.send(event);
    });
  };
  announcements(engine).subscribe(({ id, ...text }) => tell(text, { what: 'reveal', id }));
  copiedLinks(setting('offerCopiedLinks')).subscribe((text) => {
    outbox.send({ what: 'link-copied', text });
    if (!window.isFocused()) tell(notificationText.linkCopied);
  });
}
