import type { BrowserWindow } from 'electron';

/**
 * Waits for the first paint, so that no blank window flashes, or for the end of loading, because some compositors
 * never paint a hidden window.
 */
export const whenPresentable = (window: BrowserWindow): Promise<void> =>
  new Promise((resolve) => {
    window.once('ready-to-show', resolve);
    window.webContents.once('did-stop-loading', resolve);
  });

export function hide(window: BrowserWindow): void {
  if (!window.isFullScreen()) return window.hide();
  // On macOS, hiding a full-screen window leaves a black screen.
  window.once('leave-full-screen', () => window.hide()).setFullScreen(false);
}

export function bringForward(window: BrowserWindow): void {
  if (window.isMinimized()) window.restore();
  window.show();
  window.focus();
}
