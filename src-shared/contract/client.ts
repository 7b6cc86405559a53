import type * as v from 'valibot';
import type { Signal } from '../signal/index.ts';
import type { CommandMap, Commands } from './commands.ts';
import type { Changes } from './events.ts';

export type ArgumentOf<Map extends CommandMap, Name extends keyof Map> = v.InferInput<Map[Name]['argument']>;
export type ResultOf<Map extends CommandMap, Name extends keyof Map> = Exclude<
  Map[Name]['result'],
  undefined
>;

/** A session with a server of the commands in `Map`. It is the same in process and over any transport. */
export interface Client<Map extends CommandMap, Event> {
  /** Rejects with a CommandError. */
  call<Name extends keyof Map & string>(
    name: Name,
    argument: ArgumentOf<Map, Name>,
  ): Promise<ResultOf<Map, Name>>;
  /** Ends when either side closes the session. */
  events: Signal<Event>;
  close(): Promise<void>;
}

export type EngineClient = Client<Commands, Changes>;

/** The server side: one function for each command, which is given the validated argument. */
export type Handlers<Map extends CommandMap> = {
  [Name in keyof Map]: (
    argument: v.InferOutput<Map[Name]['argument']>,
  ) => ResultOf<Map, Name> | PromiseLike<ResultOf<Map, Name>>;
};
