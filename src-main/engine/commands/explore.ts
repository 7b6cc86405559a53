import type { Choices } from '../../../src-shared/contract/choices.ts';
import { CommandError } from '../../../src-shared/contract/command-error.ts';
import type { Argument, Context } from './context.ts';

export function explore(_context: Context, { request }: Argument<'explore'>): Promise<Choices> {
  throw new CommandError('invalid', `The files at ${new URL(request.url).host} cannot be listed`);
}
