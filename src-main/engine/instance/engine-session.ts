import type { EngineClient } from '../../../src-shared/contract/client.ts';

export interface CloseOptions {
  /** The user pressed Ctrl-C: do not stay for others' downloads. Closing again with it ends such a stay. */
  interrupted?: boolean;
  /** Called if this process stays to finish others' downloads, which would otherwise lose their bytes. */
  onLinger?(downloads: number): void;
}

/** A session with one engine, in this process or another. */
export interface EngineSession extends Omit<EngineClient, 'close'> {
  /** Settles when that engine is gone, and rejects if it left its data unusable. */
  ended: Promise<void>;
  close(options: CloseOptions): Promise<void>;
}
