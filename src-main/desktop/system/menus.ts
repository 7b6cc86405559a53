import { app, Menu, Tray, type BrowserWindow } from 'electron';
import path from 'node:path';
import { appFiles } from '../app-files.ts';
import { platform } from '../platform.ts';
import { applicationMenu, editItems, trayMenu, type MenuActions } from './menu-templates.ts';

export function installMenus(window: BrowserWindow, actions: MenuActions): void {
  app.setAboutPanelOptions({
    applicationName: app.name,
    applicationVersion: app.getVersion(),
    iconPath: appFiles.icon,
  });
  Menu.setApplicationMenu(Menu.buildFromTemplate(applicationMenu(platform, actions)));
  window.webContents.on('context-menu', (_event, { isEditable, selectionText }) => {
    if (isEditable) Menu.buildFromTemplate(editItems).popup({ window });
    else if (selectionText) Menu.buildFromTemplate([{ role: 'copy' }]).popup({ window });
  });
}

export function createTray(actions: MenuActions): Tray {
  const tray = new Tray(path.join(appFiles.trayIcons, platform.trayIcon));
  tray.setContextMenu(Menu.buildFromTemplate(trayMenu(actions)));
  if (platform.trayClickShowsWindow) tray.on('click', actions.showWindow);
  return tray;
}
