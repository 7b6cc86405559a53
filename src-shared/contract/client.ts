import type * as v from 'valibot';
import type { Signal } from '../signal/index.ts';
import type { CommandMap, Commands } from './commands.ts';
import type { Changes } from './events.ts';

export type ArgumentOf<Map extends CommandMap, Name extends keyof Map> = v.InferInput<Map[Name]['argument']>;
export type ResultOf<Map extends CommandMap, Name extends keyof Map> = Exclude<
  Map[Name]['result'],
  undefined
>;

/** One session with whatever answers `Map`. It looks the same in process and across any carrier. */
export interface Client<Map extends CommandMap, Event> {
  /** Rejects with a CommandError. */
  call<Name extends keyof Map & string>(
    name: Name,
    argument: ArgumentOf<Map, Name>,
  ): Promise<ResultOf<Map, Name>>;
  /** Ends when the session does, from either side. */
  events: Signal<Event>;
  close(): Promise<void>;
}

export type EngineClient = Client<Commands, Changes>;

/** The answering side: one function for each command, given its validated argument. */
export type Handlers<Map extends CommandMap> = {
  [Name in keyof Map]: (
    argument: v.InferOutput<Map[Name]['argument']>,
  ) => ResultOf<Map, Name> | PromiseLike<ResultOf<Map, Name>>;
};
