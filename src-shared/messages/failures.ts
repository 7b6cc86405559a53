import type { Failure } from '../contract/failure.ts';
import { translate } from './catalogue.ts';

/** One sentence, with no full stop because it may end in a path. It may contain untrusted text from a server. */
export function describeFailure({ code, detail }: Failure): string {
  const cause = translate(`failures.${code}`);
  if (!detail) return cause;
  if (code === 'checksum-mismatch') return translate('failureDetails.keptAs', { path: detail });
  return translate('failureDetails.withDetail', { cause, detail });
}
