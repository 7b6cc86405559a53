import { isIPv6 } from 'node:net';
import { connectEngine, dataFolder } from '../engine/instance/index.ts';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { EXTENSION_PATH } from '../../src-shared/contract/extension.ts';
import { Pairings, storedToken } from './credentials.ts';
import { extensionRoute, type ApprovePairing } from './extension/route.ts';
import type { HostPolicy } from './guards.ts';
import { listen } from './listener.ts';
import type { Route } from './route.ts';
import { webRoute } from './web-route.ts';

const ARIA2_PATH = '/jsonrpc';

export interface EnabledRoutes {
  web: boolean;
  extension: boolean;
  aria2: boolean;
}

export interface ServerOptions extends HostPolicy {
  /** 0 picks any free port. */
  port: number;
  /** Defaults to the token stored in the data folder. */
  token?: string | undefined;
  /** Where remote callers may write, besides the default folder. */
  allowedFolders: string[];
  offers: EnabledRoutes;
  /** If omitted, a browser can pair only by sending the token. */
  approvePairing?: ApprovePairing;
}

export interface Server {
  /** The URL of the web UI, including the token. */
  address: string;
  token: string;
  close(): Promise<void>;
}

function addressOf(host: string, port: number, token: string): string {
  const reachable = ['0.0.0.0', '::'].includes(host) ? '127.0.0.1' : host;
  return `http://${isIPv6(reachable) ? `[${reachable}]` : reachable}:${port}/?token=${encodeURIComponent(token)}`;
}

export async function startServer(options: ServerOptions): Promise<Server> {
  const { host, offers, allowedFolders, approvePairing } = options;
  const token = options.token ?? (await storedToken(dataFolder()));
  const pairings = new Pairings(dataFolder(), token);
  const connect = (): Promise<EngineClient> => connectEngine({ transport: 'remote', allowedFolders });
  const engine = await connect();

  const routes: Partial<Record<keyof EnabledRoutes, Route>> = {};
  if (offers.web) routes.web = await webRoute({ site: options, token, connect });
  if (offers.extension)
    routes.extension = extensionRoute({ site: options, token, engine, pairings, approvePairing });
  if (offers.aria2) routes.aria2 = (await import('./aria2/route.ts')).aria2Route(engine, token);

  function routeFor(path: string): Route | undefined {
    if (path === ARIA2_PATH) return routes.aria2;
    if (path.startsWith(EXTENSION_PATH)) return routes.extension;
    return routes.web;
  }
  const closeRoutes = async (): Promise<void> => {
    await Promise.all(Object.values(routes).map((route) => route.close()));
    await engine.close();
  };
  const listener = await listen(host, options.port, routeFor).catch(async (error: unknown) => {
    await closeRoutes();
    throw error;
  });

  return {
    address: addressOf(host, listener.port, token),
    token,
    async close() {
      await Promise.all([listener.close(), closeRoutes()]);
    },
  };
}
