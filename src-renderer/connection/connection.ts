import type { Client, EngineClient } from '../../src-shared/contract/client.ts';
import type { ShellCommands, ShellEvent } from '../../src-shared/contract/shell.ts';
import type { Held } from '../state/signals.ts';

export type Engine = Omit<EngineClient, 'close'>;
export type Shell = Client<ShellCommands, ShellEvent>;

export type Reach = 'connecting' | 'open' | 'lost' | 'token-missing' | 'token-refused';

/** How the page reaches Winch. `engine.events` goes on across reconnections. */
export interface Connection {
  engine: Engine;
  /** Null in a browser. */
  shell: Shell | null;
  reach: Held<Reach>;
}
