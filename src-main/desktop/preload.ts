import { contextBridge, ipcRenderer } from 'electron';
import type { Bridge } from '../../src-shared/contract/shell.ts';
import { CONNECT_CHANNEL, type BridgeName } from './window/bridge-names.ts';

/** Each page load brings its own ports, so an answer can never reach a later page. */
function openBridge(name: BridgeName): Bridge {
  const { port1: port, port2: farEnd } = new MessageChannel();
  ipcRenderer.postMessage(CONNECT_CHANNEL, name, [farEnd]);
  port.start();
  return {
    send: (message) => port.postMessage(message),
    listen(listener) {
      const relay = (event: Event): void => listener((event as MessageEvent).data);
      port.addEventListener('message', relay);
      return () => port.removeEventListener('message', relay);
    },
  };
}

contextBridge.exposeInMainWorld('winch', { engine: openBridge('engine'), shell: openBridge('shell') });
