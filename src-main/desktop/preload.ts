// Exposes `window.winch` to the page: one message channel to the engine, and one to the desktop shell.
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { Bridge } from '../../src-shared/contract/shell.ts';
import { CONNECT_CHANNEL, type BridgeName } from './window/bridge-names.ts';

/** Each page load creates its own ports, so a response can never reach a later page. */
function connect(name: BridgeName): InstanceType<typeof MessagePort> {
  const { port1, port2 } = new MessageChannel();
  ipcRenderer.postMessage(CONNECT_CHANNEL, name, [port2]);
  port1.start();
  return port1;
}

/** Connects on first use, because only by then is the main process sure to know the page's URL, which it checks. */
function bridge(name: BridgeName): Bridge {
  let port: ReturnType<typeof connect> | undefined;
  return {
    send(message) {
      port ??= connect(name);
      port.postMessage(message);
    },
    listen(listener) {
      const relay = (event: Event): void => listener((event as MessageEvent).data);
      port ??= connect(name);
      port.addEventListener('message', relay);
      return () => port?.removeEventListener('message', relay);
    },
  };
}

contextBridge.exposeInMainWorld('winch', {
  engine: bridge('engine'),
  shell: bridge('shell'),
  pathOf: (file: File) => webUtils.getPathForFile(file),
});
