import type { MenuItemConstructorOptions as Item } from 'electron';
import type { MenuAction } from '../../../src-shared/contract/shell.ts';
import { menuText } from '../../../src-shared/messages/desktop.ts';
import type { Platform } from '../platform.ts';

type QueueCommand = 'pauseAll' | 'resumeAll' | 'retryAllFailed';

export interface MenuActions {
  showWindow(): void;
  sendToPage(action: MenuAction): void;
  callEngine(command: QueueCommand): void;
  openList(): void;
}

const separator: Item = { type: 'separator' };

/** Electron's own labels for its roles are always in English. */
export const roleItem = (role: Item['role'] & keyof typeof menuText, more?: Item): Item => ({
  role,
  label: menuText[role],
  ...more,
});

const quit = (): Item => roleItem('quit', { accelerator: 'CmdOrCtrl+Q' });

/**
 * For shortcuts that the page handles itself, so the menu only displays them. macOS registers them regardless, but
 * passes a key to the menu only if the page did not handle it.
 */
const withDisplayOnlyShortcut = (item: Item): Item => ({ ...item, registerAccelerator: false });

const pageItem = (actions: MenuActions, action: MenuAction, accelerator?: string): Item =>
  withDisplayOnlyShortcut({
    id: action,
    label: menuText[action],
    accelerator,
    click: () => actions.sendToPage(action),
  });

const queueItems = (actions: MenuActions): Item[] =>
  (['pauseAll', 'resumeAll', 'retryAllFailed'] as const).map((command) => ({
    id: command,
    label: menuText[command],
    click: () => actions.callEngine(command),
  }));

export const editItems = (): Item[] => [
  withDisplayOnlyShortcut(roleItem('undo')),
  withDisplayOnlyShortcut(roleItem('redo')),
  separator,
  ...(['cut', 'copy', 'paste', 'selectAll'] as const).map((role) => withDisplayOnlyShortcut(roleItem(role))),
];

const viewItems = (): Item[] => [
  roleItem('resetZoom'),
  roleItem('zoomIn'),
  // Plus needs Shift on many keyboards.
  roleItem('zoomIn', { accelerator: 'CmdOrCtrl+=', visible: false }),
  roleItem('zoomOut'),
  separator,
  roleItem('togglefullscreen'),
];

export function applicationMenu(platform: Platform, actions: MenuActions): Item[] {
  const settings = pageItem(actions, 'settings', 'CmdOrCtrl+,');
  const file: Item[] = [
    pageItem(actions, 'add', 'CmdOrCtrl+N'),
    { id: 'openList', label: menuText.openList, accelerator: 'CmdOrCtrl+O', click: actions.openList },
    pageItem(actions, 'export'),
    separator,
  ];
  const common: Item[] = [
    { label: menuText.edit, submenu: [...editItems(), separator, pageItem(actions, 'find', 'CmdOrCtrl+F')] },
    { label: menuText.view, submenu: viewItems() },
    { label: menuText.downloads, submenu: queueItems(actions) },
  ];

  if (!platform.hasAppMenu) {
    return [
      { label: menuText.file, submenu: [...file, settings, separator, roleItem('close'), quit()] },
      ...common,
      { label: menuText.help, submenu: [roleItem('about')] },
    ];
  }
  const hiding: Item[] = [roleItem('hide'), roleItem('hideOthers'), roleItem('unhide')];
  return [
    {
      role: 'appMenu',
      submenu: [
        roleItem('about'),
        separator,
        settings,
        separator,
        roleItem('services'),
        separator,
        ...hiding,
        separator,
        quit(),
      ],
    },
    { label: menuText.file, submenu: [...file, roleItem('close')] },
    ...common,
    roleItem('windowMenu'),
  ];
}

export const trayMenu = (actions: MenuActions): Item[] => [
  { id: 'show', label: menuText.show, click: actions.showWindow },
  pageItem(actions, 'add'),
  separator,
  ...queueItems(actions),
  separator,
  quit(),
];
