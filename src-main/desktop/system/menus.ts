import { app, Menu, Tray, type BrowserWindow } from 'electron';
import path from 'node:path';
import type { Signal } from '../../../src-shared/signal/index.ts';
import { appFiles } from '../app-files.ts';
import { platform } from '../platform.ts';
import { applicationMenu, editItems, roleItem, trayMenu, type MenuActions } from './menu-templates.ts';

export function createTray(actions: MenuActions): Tray {
  const tray = new Tray(path.join(appFiles.trayIcons, platform.trayIcon));
  if (platform.trayClickShowsWindow) tray.on('click', actions.showWindow);
  return tray;
}

/** The menus are built at once, and again whenever `languages` emits. */
export function installMenus(
  window: BrowserWindow,
  tray: Tray,
  actions: MenuActions,
  languages: Signal<unknown>,
): void {
  app.setAboutPanelOptions({
    applicationName: app.name,
    applicationVersion: app.getVersion(),
    iconPath: appFiles.icon,
  });
  function build(): void {
    Menu.setApplicationMenu(Menu.buildFromTemplate(applicationMenu(platform, actions)));
    tray.setContextMenu(Menu.buildFromTemplate(trayMenu(actions)));
  }
  build();
  languages.subscribe(build);
  window.webContents.on('context-menu', (_event, { isEditable, selectionText }) => {
    if (isEditable) Menu.buildFromTemplate(editItems()).popup({ window });
    else if (selectionText) Menu.buildFromTemplate([roleItem('copy')]).popup({ window });
  });
}
