import { once } from 'node:events';
import http from 'node:http';
import { onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { connectEngine } from '../../../src-main/engine/instance/index.ts';
import { startServer, type ServerOptions } from '../../../src-main/server/server.ts';
import type { State } from '../../../src-shared/contract/download.ts';
import { scratchFolder } from '../../support/folders.ts';
import { until } from '../../support/until.ts';

export const TOKEN = 'a token+with/odd=characters';
export const EXTENSION_ORIGIN = 'chrome-extension://abcdefghijklmnopabcdefghijklmnop';

/** An engine with its own data and default folders, whose queue runs until the test ends. */
export async function runningEngine() {
  const [data, folder] = [scratchFolder(), scratchFolder()];
  vi.stubEnv('WINCH_DATA_DIR', data);
  const engine = await connectEngine({ transport: 'local' });
  onTestFinished(() => engine.close());
  await engine.call('setSettings', { folder });
  await engine.call('runQueue', {});

  const downloads = async () => (await engine.call('query', {})).downloads;
  const reached = (state: State) =>
    until(async () => (await downloads()).find(({ status }) => status.state === state));
  return { engine, data, folder, downloads, reached };
}

/** That engine behind a server that offers everything. */
export async function serving(options: Partial<ServerOptions> = {}) {
  const running = await runningEngine();
  const server = await startServer({
    host: '127.0.0.1',
    port: 0,
    token: TOKEN,
    allowedFolders: [],
    allowedHosts: [],
    offers: { web: true, extension: true, aria2: true },
    ...options,
  });
  onTestFinished(() => server.close());
  const { origin, port } = new URL(server.address);
  return { ...running, server, origin, port: Number(port) };
}

/** Unlike fetch, it sends the path and the headers as they are given. */
export async function ask(port: number, path: string, headers: http.OutgoingHttpHeaders = {}, body?: string) {
  const method = body === undefined ? 'GET' : 'POST';
  const request = http.request({ host: '127.0.0.1', port, path, method, headers, agent: false }).end(body);
  const [response] = (await once(request, 'response')) as [http.IncomingMessage];
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, text };
}

/** Rejects with the status if the server refuses. */
export async function openSocket(port: number, path: string, protocols: string[] = [], headers = {}) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}${path}`, protocols, { headers });
  onTestFinished(() => socket.terminate());
  await once(socket, 'open');
  return socket.on('error', () => undefined);
}

export const closeCodeOf = async (socket: WebSocket) => (await once(socket, 'close'))[0];
