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
const quit: Item = { role: 'quit', label: menuText.quit, accelerator: 'CmdOrCtrl+Q' };
const about: Item = { role: 'about', label: menuText.about };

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

export const editItems: Item[] = [
  withDisplayOnlyShortcut({ role: 'undo' }),
  withDisplayOnlyShortcut({ role: 'redo' }),
  separator,
  ...(['cut', 'copy', 'paste', 'selectAll'] as const).map((role) => withDisplayOnlyShortcut({ role })),
];

const viewItems: Item[] = [
  { role: 'resetZoom' },
  { role: 'zoomIn' },
  // Plus needs Shift on many keyboards.
  { role: 'zoomIn', accelerator: 'CmdOrCtrl+=', visible: false },
  { role: 'zoomOut' },
  separator,
  { role: 'togglefullscreen' },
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
    { label: menuText.edit, submenu: [...editItems, separator, pageItem(actions, 'find', 'CmdOrCtrl+F')] },
    { label: menuText.view, submenu: viewItems },
    { label: menuText.downloads, submenu: queueItems(actions) },
  ];

  if (!platform.hasAppMenu) {
    return [
      { label: menuText.file, submenu: [...file, settings, separator, { role: 'close' }, quit] },
      ...common,
      { label: menuText.help, submenu: [about] },
    ];
  }
  const hiding: Item[] = [{ role: 'hide' }, { role: 'hideOthers' }, { role: 'unhide' }];
  return [
    {
      role: 'appMenu',
      submenu: [
        about,
        separator,
        settings,
        separator,
        { role: 'services' },
        separator,
        ...hiding,
        separator,
        quit,
      ],
    },
    { label: menuText.file, submenu: [...file, { role: 'close' }] },
    ...common,
    { role: 'windowMenu' },
  ];
}

export const trayMenu = (actions: MenuActions): Item[] => [
  { id: 'show', label: menuText.show, click: actions.showWindow },
  pageItem(actions, 'add'),
  separator,
  ...queueItems(actions),
  separator,
  quit,
];
