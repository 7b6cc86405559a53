// Judges from the start of a response whether it is the version of the file that is being downloaded.
import type { Checkpoint, Validators } from '../../protocols/protocol.ts';
import type { ResponseInfo } from '../../protocols/source.ts';

/** What identifies the version of the remote file that the downloaded bytes belong to: its size, validators and so on. */
export type FileVersion = Omit<Checkpoint, 'written' | 'fingerprint' | 'finalPath'>;

export const noValidators: Validators = { etag: null, modified: null };

/**
 * - `same`: the response gives its size, and that and every validator that can be compared are unchanged.
 * - `changed`: the size or the encoding differs, so it is certainly another version.
 * - `validators-changed`: both ETag and Last-Modified differ. That is another version, unless the server's always differ.
 * - `inconclusive`: the headers do not settle it, and bytes must be compared.
 */
export type VersionComparison = 'same' | 'changed' | 'validators-changed' | 'inconclusive';

/** `known` holds the validators that the same mirror sent earlier, if it has. Each mirror has validators of its own. */
export function compareVersion(
  response: ResponseInfo,
  version: FileVersion,
  known: Validators | undefined,
): VersionComparison {
  if (response.encoding !== version.encoding) return 'changed';
  if (response.size !== null && version.size !== null && response.size !== version.size) return 'changed';
  if (!known) return 'inconclusive';

  const { validators } = response;
  const comparable = (['etag', 'modified'] as const).filter(
    (key) => known[key] !== null && validators[key] !== null,
  );
  const differing = comparable.filter((key) => known[key] !== validators[key]);
  if (differing.length === 2) return 'validators-changed';
  const validatorsMatch = comparable.length > 0 && differing.length === 0;
  return validatorsMatch && response.size !== null ? 'same' : 'inconclusive';
}
