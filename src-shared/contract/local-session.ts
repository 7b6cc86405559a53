import type { Client, Handlers } from './client.ts';
import type { Transport, CommandMap } from './commands.ts';
import { dispatcher } from './dispatch.ts';
import { Signal } from '../signal/index.ts';

/** A session whose handlers run in the calling thread. It has no resources, so `close` does nothing. */
export function localSession<Map extends CommandMap, Event>(
  map: Map,
  handlers: Handlers<Map>,
  transport: Transport = 'local',
  events: Signal<Event> = Signal.never(),
): Client<Map, Event> {
  return { call: dispatcher(map, handlers, transport), events, close: async () => undefined };
}
