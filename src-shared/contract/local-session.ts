import type { Client, Handlers } from './client.ts';
import type { Carrier, CommandMap } from './commands.ts';
import { dispatcher } from './dispatch.ts';
import { Signal } from '../signal/index.ts';

/** A session that this thread answers itself, and that holds nothing to release. */
export function localSession<Map extends CommandMap, Event>(
  map: Map,
  handlers: Handlers<Map>,
  carrier: Carrier = 'local',
  events: Signal<Event> = Signal.never(),
): Client<Map, Event> {
  return { call: dispatcher(map, handlers, carrier), events, close: async () => undefined };
}
