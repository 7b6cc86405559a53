// The RPC protocol: runs a session over any transport that delivers JSON values in order.
import { messageOf } from '../message-of.ts';
import { Signal } from '../signal/index.ts';
import { Task } from '../task/index.ts';
import type { ArgumentOf, Client, ResultOf } from './client.ts';
import { CommandError, connectionLost, type CommandErrorCode } from './command-error.ts';
import type { CommandMap } from './commands.ts';

export interface Channel {
  send(message: unknown): void;
  /** Ends when the other side is gone. */
  messages: Signal<unknown>;
  close(): void;
}

interface Call {
  id: number;
  name: string;
  argument: unknown;
}

interface SerializedError {
  code: CommandErrorCode;
  message: string;
  field?: string | undefined;
}

type ServerMessage<Event> = { id: number; result?: unknown; refusal?: SerializedError } | { event: Event };

const isCall = (message: unknown): message is Call =>
  typeof message === 'object' && message !== null && 'id' in message && 'name' in message;

function serializeError(error: unknown): SerializedError {
  if (error instanceof CommandError) return { code: error.code, message: error.message, field: error.field };
  return { code: 'internal', message: messageOf(error) };
}

/**
 * Forwards calls from `channel` to `session`, and sends back results and events. When either ends, it closes the
 * other.
 */
export async function serveSession<Map extends CommandMap, Event>(
  channel: Channel,
  session: Client<Map, Event>,
): Promise<void> {
  const handleCall = (message: unknown): void => {
    if (!isCall(message)) return;
    const { id, name, argument } = message;
    session.call(String(name), argument as ArgumentOf<Map, string>).then(
      (result) => channel.send({ id, result }),
      (error: unknown) => channel.send({ id, refusal: serializeError(error) }),
    );
  };
  const relays = [
    channel.messages.forEach(handleCall),
    session.events.forEach((event) => channel.send({ event })),
  ];
  // A transport error just ends the session: there is no client left to report it to.
  await Task.race(relays).catch(() => undefined);
  await session.close();
  channel.close();
}

/** The client side of `serveSession`. */
export function connectSession<Map extends CommandMap, Event>(channel: Channel): Client<Map, Event> {
  const pending = new Map<number, { resolve(result: unknown): void; reject(error: unknown): void }>();
  const events = Task.withResolvers<void, Event>();
  let lastId = 0;
  let isOpen = true;

  const receive = (message: unknown): void => {
    const response = message as ServerMessage<Event>;
    if ('event' in response) return events.progress(response.event);
    const call = pending.get(response.id);
    pending.delete(response.id);
    if (!call) return;
    const { result, refusal } = response;
    if (refusal) call.reject(new CommandError(refusal.code, refusal.message, refusal.field));
    else call.resolve(result);
  };
  const end = (): void => {
    isOpen = false;
    events.resolve();
    for (const call of pending.values()) call.reject(connectionLost());
    pending.clear();
  };
  const listening = channel.messages.forEach(receive);
  const ended = listening.then(end, end);

  return {
    call: <Name extends keyof Map & string>(name: Name, argument: ArgumentOf<Map, Name>) =>
      new Promise<ResultOf<Map, Name>>((resolve, reject) => {
        if (!isOpen) throw connectionLost();
        lastId++;
        pending.set(lastId, { resolve, reject });
        channel.send({ id: lastId, name, argument });
      }),
    events: Signal.fromTask(events.task),
    async close() {
      channel.close();
      listening.cancel();
      await ended;
    },
  };
}
