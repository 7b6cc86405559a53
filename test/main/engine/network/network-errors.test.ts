import { expect, it } from 'vitest';
import { isOffline } from '../../../../src-main/engine/network/network-errors.ts';
import { DownloadError } from '../../../../src-shared/contract/download-error.ts';

it.each([
  ['host-not-found', 'ENOTFOUND at example.com', false, false, true],
  ['host-not-found', 'ENOTFOUND at example.com', false, true, false],
  ['unreachable', 'ENETUNREACH at example.com', true, true, true],
  ['unreachable', 'ENETUNREACH at example.com', false, true, false],
  ['unreachable', 'ECONNREFUSED at 127.0.0.1:80', true, false, false],
  ['not-found', 'HTTP 404', true, false, false],
])(
  'takes %s (%s), responded before: %s, with a network: %s, for being offline: %s',
  (code, detail, hasEverResponded, online, expected) => {
    expect(isOffline(new DownloadError(code, detail), hasEverResponded, () => online)).toBe(expected);
  },
);
