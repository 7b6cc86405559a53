import { powerSaveBlocker, type BrowserWindow, type Tray } from 'electron';
import type { Summary } from '../../../src-shared/contract/query.ts';
import { trayTip } from '../../../src-shared/messages/desktop.ts';
import type { Signal } from '../../../src-shared/signal/index.ts';

/** Electron hides the bar for a value below 0, and shows work of unknown length for one above 1. */
const NO_BAR = -1;
const UNKNOWN_LENGTH = 2;
/** The taskbar and the tray are in other processes, and nobody reads them faster than this. */
const REFRESH_MS = 1000;

function barValue({ states, received, size }: Summary): number {
  if (!states.active) return NO_BAR;
  return size ? Math.min(received / size, 1) : UNKNOWN_LENGTH;
}

/** Shows overall progress on the taskbar icon and in the tray's tooltip. */
export function showActivity(summaries: Signal<Summary>, window: BrowserWindow, tray: Tray): void {
  summaries.throttle(REFRESH_MS, { leading: true, trailing: true }).subscribe((summary) => {
    if (window.isDestroyed()) return;
    window.setProgressBar(barValue(summary));
    tray.setToolTip(trayTip(summary.states.active, summary.speed));
  });
}

/** Prevents system sleep while a download is active. The screen may still turn off. */
export function stayAwakeWhileDownloading(summaries: Signal<Summary>): void {
  let blocker: number | undefined;
  summaries.subscribe(({ states }) => {
    if (states.active) blocker ??= powerSaveBlocker.start('prevent-app-suspension');
    else if (blocker !== undefined) {
      powerSaveBlocker.stop(blocker);
      blocker = undefined;
    }
  });
}
