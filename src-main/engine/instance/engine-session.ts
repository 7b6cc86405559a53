import type { EngineClient } from '../../../src-shared/contract/client.ts';

export interface CloseOptions {
  /**
   * The user pressed Ctrl-C, so exit without lingering (keeping the engine running for other processes' downloads).
   * Calling `close` again with this option ends a linger that has begun.
   */
  interrupted?: boolean;
  /** Called if this process keeps running to finish other processes' downloads that cannot be resumed. */
  onLinger?(downloads: number): void;
}

/** A session with one engine, in this process or another. */
export interface EngineSession extends Omit<EngineClient, 'close'> {
  /** Resolves when the engine has stopped or the connection is lost. Rejects if the engine failed to open or close. */
  ended: Promise<void>;
  close(options: CloseOptions): Promise<void>;
}
