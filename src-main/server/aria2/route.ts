import type { WebSocket } from 'ws';
import type { EngineClient } from '../../../src-shared/contract/client.ts';
import { readBody, sendJson } from '../body.ts';
import { serverLimits } from '../limits.ts';
import { Refusal, type Exchange, type Route } from '../route.ts';
import { sendFrame, Sockets } from '../sockets.ts';
import { addingMethods } from './add-methods.ts';
import { notificationNames, Notifier } from './notifier.ts';
import { optionMethods } from './options.ts';
import type { Options } from './parameters.ts';
import { refusedRequest, Rpc, type Method, type Service } from './rpc.ts';
import { steeringMethods } from './control-methods.ts';
import { tellingMethods } from './status-methods.ts';

/** As long as any browser remembers a preflight. */
const PREFLIGHT_SECONDS = 86_400;
const POLICY_VIOLATION = 1008;

function methodsOf(engine: EngineClient, notifier: Notifier): Record<string, Method> {
  const defaults: Options = {};
  // A state that a call is about to undo must be announced first, however briefly it lasted.
  const steering = Object.entries(steeringMethods(engine)).map(([name, steer]): [string, Method] => [
    name,
    (parameters) => notifier.catchUp().then(() => steer(parameters)),
  ]);
  const others = {
    ...addingMethods(engine, defaults),
    ...tellingMethods(engine),
    ...optionMethods(engine, defaults),
  };
  return Object.fromEntries(
    [...Object.entries(others), ...steering].map(([name, run]) => [`aria2.${name}`, run]),
  );
}

async function answerPost(service: Service, { request, response }: Exchange): Promise<void> {
  response.setHeader('access-control-allow-origin', '*');
  if (request.method === 'OPTIONS') {
    return void response
      .setHeader('access-control-allow-methods', 'POST, OPTIONS')
      .setHeader('access-control-allow-headers', request.headers['access-control-request-headers'] ?? '*')
      .setHeader('access-control-allow-private-network', 'true')
      .setHeader('access-control-max-age', PREFLIGHT_SECONDS)
      .end();
  }
  try {
    if (request.method !== 'POST') throw new Refusal(405, 'Calls are sent with POST or over a WebSocket');
    const reply = await new Rpc(service).answer(await readBody(request, serverLimits.aria2RequestBytes));
    sendJson(response, 'error' in reply ? 400 : 200, reply);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    sendJson(response, error.status, refusedRequest(error.message));
  }
}

/** Reads no more until each answer is sent, so a caller who does not read holds up only itself. */
function answerFrames(socket: WebSocket, rpc: Rpc): void {
  let turn = Promise.resolve();
  let unanswered = 0;
  async function answer(text: string): Promise<void> {
    const reply = await rpc.answer(text);
    await new Promise<void>((sent) => sendFrame(socket, reply, sent));
    if (--unanswered === 0) socket.resume();
  }
  socket.on('message', (frame) => {
    unanswered++;
    socket.pause();
    // Only an answer too long for a string can fail.
    turn = turn.then(() => answer(frame.toString())).catch(() => socket.terminate());
  });
}

/** aria2's clients call from any origin and by any name, so the secret alone admits them. */
export function aria2Route(engine: EngineClient, secret: string): Route {
  const notifier = new Notifier(engine);
  const service = { secret, methods: methodsOf(engine, notifier), notifications: notificationNames };
  const sockets = new Sockets(serverLimits.aria2RequestBytes);
  const strangers = new Set<WebSocket>();

  function welcome(socket: WebSocket): void {
    const notify = (notification: object): void => sendFrame(socket, notification);
    const [oldest] = strangers.add(socket);
    if (oldest && strangers.size > serverLimits.aria2Strangers) {
      strangers.delete(oldest);
      oldest.close(POLICY_VIOLATION, 'No call had the secret');
    }
    socket.on('close', () => {
      strangers.delete(socket);
      notifier.remove(notify);
    });
    const admitted = async (): Promise<void> => {
      if (strangers.delete(socket)) await notifier.add(notify);
    };
    answerFrames(socket, new Rpc(service, admitted));
  }

  return {
    answer: (exchange) => answerPost(service, exchange),
    upgrade: (upgrade) => sockets.accept(upgrade, welcome),
    async close() {
      sockets.close();
      await notifier.close();
    },
  };
}
