import type { Bridge } from '../../src-shared/contract/shell.ts';
import { connectSession, type Channel } from '../../src-shared/contract/wire.ts';
import { Signal } from '../../src-shared/signal/index.ts';
import type { Connection, ConnectionState } from './connection.ts';

interface Bridges {
  engine: Bridge;
  shell: Bridge;
  /** Where a file that the user dropped is on the disk. */
  pathOf(file: File): string;
}

declare global {
  interface Window {
    /** Set by the desktop's preload. */
    winch?: Bridges;
  }
}

const channelOver = (bridge: Bridge): Channel => ({
  send: (message) => bridge.send(message),
  messages: new Signal(({ emit, onCancel }) => onCancel(bridge.listen(emit))),
  // The main process ends the session when the page unloads.
  close: () => undefined,
});

export const connectOnDesktop = (bridges: Bridges): Connection => ({
  engine: connectSession(channelOver(bridges.engine)),
  shell: connectSession(channelOver(bridges.shell)),
  connectionState: Signal.writable<ConnectionState>('open'),
});
