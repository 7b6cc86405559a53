import { contextBridge, ipcRenderer } from 'electron';
import type { Bridge } from '../../src-shared/contract/shell.ts';
import { CONNECT_CHANNEL, type BridgeName } from './window/bridge-names.ts';

/** Each page load brings its own ports, so an answer can never reach a later page. */
function connect(name: BridgeName): InstanceType<typeof MessagePort> {
  const { port1, port2 } = new MessageChannel();
  ipcRenderer.postMessage(CONNECT_CHANNEL, name, [port2]);
  port1.start();
  return port1;
}

/** It connects on first use, by when the main process is sure to know the page's address. */
function bridge(name: BridgeName): Bridge {
  let port: ReturnType<typeof connect> | undefined;
  return {
    send: (message) => (port ??= connect(name)).postMessage(message),
    listen(listener) {
      const relay = (event: Event): void => listener((event as MessageEvent).data);
      (port ??= connect(name)).addEventListener('message', relay);
      return () => port?.removeEventListener('message', relay);
    },
  };
}

contextBridge.exposeInMainWorld('winch', { engine: bridge('engine'), shell: bridge('shell') });
