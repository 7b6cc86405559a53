import * as v from 'valibot';
import type { Client, Handlers } from './client.ts';
import { CommandError } from './command-error.ts';
import type { Transport, CommandMap } from './commands.ts';

/** Returns the value as `schema` reads it, or throws a CommandError that names the field at fault. */
export function validate<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
): v.InferOutput<Schema> {
  const parsed = v.safeParse(schema, value, { abortEarly: true });
  if (parsed.success) return parsed.output;
  const [issue] = parsed.issues;
  throw new CommandError('invalid', issue.message, v.getDotPath(issue) ?? undefined);
}

/** The one place where a call is checked against the contract before it reaches its handler. */
export function dispatcher<Map extends CommandMap>(
  map: Map,
  handlers: Handlers<Map>,
  transport: Transport,
): Client<Map, unknown>['call'] {
  return async (name, argument) => {
    const command = Object.hasOwn(map, name) ? map[name] : undefined;
    if (!command) throw new CommandError('invalid', 'There is no such command');
    if (!command.transports.includes(transport))
      throw new CommandError('not-allowed', `${name} cannot be called from here`);
    return handlers[name](validate(command.argument, argument));
  };
}
