import type { WebSocket } from 'ws';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { readBody, sendJson } from '../body.ts';
import { serverLimits } from '../limits.ts';
import { HttpError, type RequestContext, type Route } from '../route.ts';
import { sendFrame, Sockets } from '../sockets.ts';
import { addMethods } from './add-methods.ts';
import { notificationNames, Notifier } from './notifier.ts';
import { optionMethods } from './options.ts';
import type { Options } from './parameters.ts';
import { invalidRequestResponse, Rpc, type Method, type Service } from './rpc.ts';
import { controlMethods } from './control-methods.ts';
import { statusMethods } from './status-methods.ts';

/** The longest that any browser caches a CORS preflight. */
const PREFLIGHT_SECONDS = 86_400;
/** A WebSocket close code (RFC 6455). */
const POLICY_VIOLATION = 1008;

function methodsOf(engine: EngineClient, notifier: Notifier): Record<string, Method> {
  const defaults: Options = {};
  // Announce a download's current state before a call changes it, however briefly that state lasted.
  const control = Object.entries(controlMethods(engine)).map(([name, run]): [string, Method] => [
    name,
    (parameters) => notifier.catchUp().then(() => run(parameters)),
  ]);
  const others = {
    ...addMethods(engine, defaults),
    ...statusMethods(engine),
    ...optionMethods(engine, defaults),
  };
  return Object.fromEntries(
    [...Object.entries(others), ...control].map(([name, run]) => [`aria2.${name}`, run]),
  );
}

async function handlePost(service: Service, { request, response }: RequestContext): Promise<void> {
  response.setHeader('access-control-allow-origin', '*');
  if (request.method === 'OPTIONS') {
    response
      .setHeader('access-control-allow-methods', 'POST, OPTIONS')
      .setHeader('access-control-allow-headers', request.headers['access-control-request-headers'] ?? '*')
      .setHeader('access-control-allow-private-network', 'true')
      .setHeader('access-control-max-age', PREFLIGHT_SECONDS)
      .end();
    return;
  }
  try {
    if (request.method !== 'POST') throw new HttpError(405, 'Calls are sent with POST or over a WebSocket');
    const rpcResponse = await new Rpc(service).handle(
      await readBody(request, serverLimits.aria2RequestBytes),
    );
    sendJson(response, 'error' in rpcResponse ? 400 : 200, rpcResponse);
  } catch (error) {
    if (!(error instanceof HttpError)) throw error;
    sendJson(response, error.status, invalidRequestResponse(error.message));
  }
}

/** Pauses the socket until each response is sent, so a client that does not read its responses blocks only itself. */
function handleFrames(socket: WebSocket, rpc: Rpc): void {
  let lastCall = Promise.resolve();
  let pendingCalls = 0;
  async function handle(text: string): Promise<void> {
    const rpcResponse = await rpc.handle(text);
    await new Promise<void>((sent) => sendFrame(socket, rpcResponse, sent));
    pendingCalls--;
    if (pendingCalls === 0) socket.resume();
  }
  socket.on('message', (frame) => {
    pendingCalls++;
    socket.pause();
    // This can fail only if a response is too long to fit in a string.
    lastCall = lastCall.then(() => handle(frame.toString())).catch(() => socket.terminate());
  });
}

/**
 * aria2's JSON-RPC interface. Its clients call from any origin and under any host name, so only the secret is
 * checked.
 */
export function aria2Route(engine: EngineClient, secret: string): Route {
  const notifier = new Notifier(engine);
  const service = { secret, methods: methodsOf(engine, notifier), notifications: notificationNames };
  const sockets = new Sockets(serverLimits.aria2RequestBytes);
  const unauthenticated = new Set<WebSocket>();

  function onConnection(socket: WebSocket): void {
    const notify = (notification: object): void => sendFrame(socket, notification);
    unauthenticated.add(socket);
    const [oldest] = unauthenticated;
    if (oldest && unauthenticated.size > serverLimits.aria2UnauthenticatedSockets) {
      unauthenticated.delete(oldest);
      oldest.close(POLICY_VIOLATION, 'No call had the secret');
    }
    socket.on('close', () => {
      unauthenticated.delete(socket);
      notifier.remove(notify);
    });
    const onAuthenticated = async (): Promise<void> => {
      if (unauthenticated.delete(socket)) await notifier.add(notify);
    };
    handleFrames(socket, new Rpc(service, onAuthenticated));
  }

  return {
    handle: (context) => handlePost(service, context),
    upgrade: (upgrade) => sockets.accept(upgrade, onConnection),
    async close() {
      sockets.close();
      await notifier.close();
    },
  };
}
