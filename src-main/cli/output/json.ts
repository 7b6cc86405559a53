import type { Download, State, Verification } from '../../../src-shared/contract/download.ts';
import type { FailureCode } from '../../../src-shared/contract/failure.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';
import { print } from './streams.ts';

/** One download in `--json` output. Scripts rely on this shape: keys may be added, but never changed or taken away. */
interface Entry {
  id: string;
  url: string;
  name: string;
  path: string;
  size: number | null;
  received: number;
  state: State;
  error: { code: FailureCode; message: string } | null;
  verified: Verification | null;
  addedAt: string;
  endedAt: string | null;
  /** Only for a finished torrent that is being seeded. */
  seedingRatio?: number;
}

function toEntry({ id, url, name, path, size, received, status, addedAt, endedAt }: Download): Entry {
  return {
    id,
    url,
    name,
    path,
    size,
    received,
    state: status.state,
    error:
      status.state === 'failed'
        ? { code: status.failure.code, message: describeFailure(status.failure) }
        : null,
    verified: status.state === 'finished' ? status.verified : null,
    addedAt: new Date(addedAt).toISOString(),
    endedAt: endedAt === null ? null : new Date(endedAt).toISOString(),
    ...(status.state === 'finished' && status.seeding && { seedingRatio: status.seeding.ratio }),
  };
}

/** Prints an array with one element on each line. */
export function printArray(elements: readonly unknown[]): void {
  const last = elements.length - 1;
  const lines = elements.map((element, index) => `  ${JSON.stringify(element)}${index < last ? ',' : ''}`);
  print(lines.length ? ['[', ...lines, ']'] : ['[]']);
}

export const printEntries = (downloads: readonly Download[]): void => printArray(downloads.map(toEntry));
