import type { Client, EngineClient } from '../../src-shared/contract/client.ts';
import type { ShellCommands, ShellEvent } from '../../src-shared/contract/shell.ts';
import type { ReadableSignal } from '../state/signals.ts';

export type Engine = Omit<EngineClient, 'close'>;
export type Shell = Client<ShellCommands, ShellEvent>;

export type ConnectionState = 'connecting' | 'open' | 'lost' | 'token-missing' | 'token-refused';

/** The page's connection to Winch. `engine.events` continues across reconnections. */
export interface Connection {
  engine: Engine;
  /** Null in a browser. */
  shell: Shell | null;
  connectionState: ReadableSignal<ConnectionState>;
}
