import type { EngineClient } from '../../src-shared/contract/client.ts';
import type { Settings } from '../../src-shared/contract/settings.ts';
import type { RemoteAccess } from '../../src-shared/contract/shell.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import type { ApprovePairing } from './extension/route.ts';
import type { EnabledRoutes, Server } from './server.ts';

interface ServerConfig {
  port: number;
  offers: EnabledRoutes;
}

function configFor({ extension, remoteControl, aria2, port }: Settings): ServerConfig | null {
  if (!extension && !remoteControl) return null;
  return { port, offers: { extension, web: remoteControl, aria2: remoteControl && aria2 } };
}

/** Runs the desktop's server as the settings say. Until they turn something on, it opens no port and loads no server. */
export function followRemoteSettings(desktop: { engine: EngineClient; approvePairing: ApprovePairing }): {
  /** Waits until the server has caught up with the settings. It is `off` while only the extension is served. */
  settledAccess(): Promise<RemoteAccess>;
  close(): Promise<void>;
} {
  const { engine, approvePairing } = desktop;
  let access: RemoteAccess = { state: 'off' };
  let server: Server | undefined;
  let closed = false;
  let appliedConfig = JSON.stringify(null);

  async function applyConfig(config: ServerConfig | null): Promise<void> {
    if (JSON.stringify(config) === appliedConfig) return;
    appliedConfig = JSON.stringify(config);
    await server?.close();
    server = undefined;
    access = { state: 'off' };
    if (!config) return;

    const { startServer } = await import('./server.ts');
    server = await startServer({
      ...config,
      host: '127.0.0.1',
      allowedHosts: [],
      allowedFolders: [],
      approvePairing,
    });
    const { address, token } = server;
    if (config.offers.web) access = { state: 'listening', address, token };
  }

  // One change at a time, so that a port is closed before it is opened again.
  let lastChange = Promise.resolve();
  function enqueue(change: () => Promise<void>): void {
    lastChange = lastChange.then(change).catch((error: unknown) => {
      access = { state: 'failed', reason: messageOf(error) };
    });
  }

  function syncWithSettings(): void {
    if (!closed) enqueue(async () => applyConfig(configFor(await engine.call('getSettings', {}))));
  }
  syncWithSettings();
  const unsubscribe = engine.events.subscribe(({ settings }) => {
    if (settings) syncWithSettings();
  });

  return {
    settledAccess() {
      syncWithSettings();
      return lastChange.then(() => access);
    },
    close() {
      closed = true;
      unsubscribe();
      enqueue(() => applyConfig(null));
      return lastChange;
    },
  };
}
