export type CommandErrorCode =
  /** An argument is malformed or past a limit. */
  | 'invalid'
  | 'unknown-id'
  /** The download's state does not allow the command, such as resuming a finished download. */
  | 'wrong-state'
  /** A folder cannot be written, or a name that had to be exact is taken. */
  | 'bad-destination'
  | 'not-allowed'
  /** The engine is gone, or could not open its data. */
  | 'unavailable'
  | 'internal';

/** A rejected command. The command changed nothing, and the message is one line that names the cause. */
export class CommandError extends Error {
  override readonly name = 'CommandError';
  readonly code: CommandErrorCode;
  /** The dotted path of the argument at fault, such as `requests.0.checksum`. */
  readonly field: string | undefined;

  constructor(code: CommandErrorCode, message: string, field?: string) {
    super(message);
    this.code = code;
    this.field = field;
  }
}

const CONNECTION_LOST = 'The connection to the engine was lost';

/** Unlike with any other CommandError, the command may or may not have been carried out. */
export const connectionLost = (): CommandError => new CommandError('unavailable', CONNECTION_LOST);

export const isConnectionLost = (error: unknown): boolean =>
  error instanceof CommandError && error.message === CONNECTION_LOST;
