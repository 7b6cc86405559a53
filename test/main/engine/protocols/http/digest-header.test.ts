import { createHash } from 'node:crypto';
import fc from 'fast-check';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { digestFrom } from '../../../../../src-main/engine/protocols/http/digest-header.ts';
import { checksumSchema } from '../../../../../src-shared/contract/request.ts';
import { textFrom } from '../../../../support/legal-names.ts';

const base64 = (algorithm) => createHash(algorithm).digest('base64');

test.each([
  [{ 'repr-digest': `sha-256=:${base64('sha256')}:` }, 'sha256'],
  [{ 'repr-digest': `sha-256=:${base64('sha256')}:, sha-512=:${base64('sha512')}:;x=1` }, 'sha512'],
  [{ 'repr-digest': `sha-512=:${base64('sha256')}:, crc32c=:AAAAAA==:, md5=:${base64('md5')}:` }, 'md5'],
  [{ digest: `MD5=${base64('md5')},SHA=${base64('sha1')}` }, 'sha1'],
])('the strongest well-formed digest of %j is taken', (headers, algorithm) => {
  expect(digestFrom(headers)).toEqual({ algorithm, hex: createHash(algorithm).digest('hex') });
});

test.each([
  {},
  { 'repr-digest': 'sha-256=:not base64:' },
  { digest: `sha-256=${'ab'.repeat(32)}` },
  { 'content-digest': `sha-256=:${base64('sha256')}:` },
])('%j gives no digest of the file', (headers) => expect(digestFrom(headers)).toBeNull());

test('any header gives a valid checksum or none', () => {
  const headers = textFrom([...':=,; ', 'sha-256=', 'md5=', base64('md5'), base64('sha256')], 6);
  fc.assert(
    fc.property(headers, (digest) => v.is(v.nullable(checksumSchema), digestFrom({ digest }))),
    { seed: 1, numRuns: 2000 },
  );
});
