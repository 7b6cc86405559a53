import type { BrowserWindow } from 'electron';

/** Waits for the first paint, so that no blank window flashes. Not every compositor paints a hidden window, though. */
export const whenPresentable = (window: BrowserWindow): Promise<void> =>
  new Promise((resolve) => {
    window.once('ready-to-show', resolve);
    window.webContents.once('did-stop-loading', resolve);
  });

export function hide(window: BrowserWindow): void {
  if (!window.isFullScreen()) return window.hide();
  // Hidden as it is, it would leave a black screen on macOS.
  window.once('leave-full-screen', () => window.hide()).setFullScreen(false);
}

export function bringForward(window: BrowserWindow): void {
  if (window.isMinimized()) window.restore();
  window.show();
  window.focus();
}
