import { constants } from 'node:os';
import type { CommandError } from '../../src-shared/contract/command-error.ts';
import { flush } from './output/streams.ts';

export const exitCodes = { success: 0, failure: 1, badArguments: 2 } as const;

/** The signals that ask a command to stop. */
export const stopSignals = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** What a shell reports for a process that this signal ended. */
export const exitCodeAfter = (signal: NodeJS.Signals): number => 128 + constants.signals[signal];

export const exitCodeFor = ({ code }: CommandError): number =>
  ['invalid', 'unknown-id', 'bad-destination'].includes(code) ? exitCodes.badArguments : exitCodes.failure;

/** Ends the process once its output is written, without waiting for sockets and DNS lookups that no longer matter. */
export async function exit(): Promise<never> {
  const written = await flush();
  if (!written) process.exitCode ||= exitCodes.failure;
  process.exit();
}
