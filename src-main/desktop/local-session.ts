import type { Client, Handlers } from '../../src-shared/contract/client.ts';
import type { Carrier, CommandMap } from '../../src-shared/contract/commands.ts';
import { dispatcher } from '../../src-shared/contract/dispatch.ts';
import { Signal } from '../../src-shared/signal/index.ts';

/** A session that this thread answers itself, and that holds nothing to release. */
export function localSession<Map extends CommandMap, Event>(
  map: Map,
  handlers: Handlers<Map>,
  carrier: Carrier = 'local',
  events: Signal<Event> = Signal.never(),
): Client<Map, Event> {
  return { call: dispatcher(map, handlers, carrier), events, close: async () => undefined };
}
