import { ipcMain, type WebContents } from 'electron';
import type { Channel } from '../../../src-shared/contract/wire.ts';
import { pageChannel } from '../port-channel.ts';
import { CONNECT_CHANNEL, type BridgeName } from './bridge-names.ts';
import { isOwnPage } from './page-source.ts';

/**
 * Passes each message port that the preload script sends to the handler for its bridge. Ports from anything but
 * the app's own top-level page are closed.
 */
export function serveBridges(
  page: WebContents,
  servers: Record<BridgeName, (channel: Channel) => void>,
): void {
  const open = new Map<BridgeName, Channel>();

  ipcMain.on(CONNECT_CHANNEL, ({ sender, senderFrame, ports: [port] }, name: BridgeName) => {
    if (!port) return;
    const trusted = sender === page && senderFrame?.parent === null && isOwnPage(senderFrame.url);
    if (!trusted || !Object.hasOwn(servers, name)) return port.close();

    const channel = pageChannel(port);
    open.get(name)?.close();
    open.set(name, channel);
    servers[name](channel);
  });
}
