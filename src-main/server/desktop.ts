import type { EngineClient } from '../../src-shared/contract/client.ts';
import type { Settings } from '../../src-shared/contract/settings.ts';
import type { RemoteAccess } from '../../src-shared/contract/shell.ts';
import { messageOf } from '../../src-shared/message-of.ts';
import type { ApprovePairing } from './extension/route.ts';
import type { Offers, Server } from './server.ts';

interface Plan {
  port: number;
  offers: Offers;
}

function planFor({ extension, remoteControl, aria2, port }: Settings): Plan | null {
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
  let planInForce = JSON.stringify(null);

  async function carryOut(plan: Plan | null): Promise<void> {
    if (JSON.stringify(plan) === planInForce) return;
    planInForce = JSON.stringify(plan);
    await server?.close();
    server = undefined;
    access = { state: 'off' };
    if (!plan) return;

    const { startServer } = await import('./server.ts');
    server = await startServer({
      ...plan,
      host: '127.0.0.1',
      allowedHosts: [],
      allowedFolders: [],
      approvePairing,
    });
    const { address, token } = server;
    if (plan.offers.web) access = { state: 'listening', address, token };
  }

  // One change at a time, so that a port is closed before it is opened again.
  let lastChange = Promise.resolve();
  function enqueue(change: () => Promise<void>): void {
    lastChange = lastChange.then(change).catch((error: unknown) => {
      access = { state: 'failed', reason: messageOf(error) };
    });
  }

  function catchUp(): void {
    if (!closed) enqueue(async () => carryOut(planFor(await engine.call('getSettings', {}))));
  }
  catchUp();
  const stopFollowing = engine.events.subscribe(({ settings }) => settings && catchUp());

  return {
    settledAccess() {
      catchUp();
      return lastChange.then(() => access);
    },
    close() {
      closed = true;
      stopFollowing();
      enqueue(() => carryOut(null));
      return lastChange;
    },
  };
}
