import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import * as v from 'valibot';
import { describe, expect, it, test } from 'vitest';
import { checksumIn } from '../../../../../src-main/engine/protocols/http/checksum-headers.ts';
import { checksumSchema } from '../../../../../src-shared/contract/request.ts';
import { KiB, SampleFile, serve } from '../../../../servers/index.ts';
import { textFrom } from '../../../../support/legal-names.ts';
import { createTestDownload } from '../../transfer/harness.ts';

const hash = (algorithm, bytes = '', encoding = 'base64') =>
  createHash(algorithm).update(bytes).digest(encoding);
const [md5, sha1, sha256, sha512] = ['md5', 'sha1', 'sha256', 'sha512'].map((algorithm) => hash(algorithm));

const whole = { range: { start: 0, end: 10 }, size: 10, ranged: true, encoding: null };
const part = { ...whole, range: { start: 0, end: 5 } };
const gzipped = { ...whole, encoding: 'gzip' };

test.each([
  [{ 'repr-digest': `sha-256=:${sha256}:` }, part, 'sha256'],
  [{ 'repr-digest': `sha-256=:${sha256}:, sha-512=:${sha512}:;x=1` }, gzipped, 'sha512'],
  [{ 'repr-digest': `sha-512=:${sha256}:, crc32c=:AAAAAA==:, md5=:${md5}:` }, whole, 'md5'],
  [{ digest: `MD5=${md5},SHA=${sha1}` }, whole, 'sha1'],
  [{ 'content-digest': `sha-256=:${sha256}:` }, whole, 'sha256'],
  [{ 'content-md5': md5 }, whole, 'md5'],
  [{ 'content-md5': hash('md5', '', 'hex') }, whole, 'md5'],
  [{ 'x-goog-hash': `crc32c=AAAAAA==, md5=${md5}` }, part, 'md5'],
  [{ 'x-goog-hash': `md5=${md5}`, 'x-goog-stored-content-encoding': 'gzip' }, gzipped, 'md5'],
  [{ 'x-amz-checksum-sha256': sha256 }, whole, 'sha256'],
  [{ 'x-amz-checksum-sha256': sha256, etag: '"version-3"' }, whole, 'sha256'],
  [{ 'x-ms-blob-content-md5': md5 }, part, 'md5'],
  [{ 'x-checksum-sha1': hash('sha1', '', 'hex') }, part, 'sha1'],
])('the strongest hash of the file in %j is taken', (headers, placement, algorithm) => {
  expect(checksumIn(headers, placement)).toEqual({ algorithm, hex: hash(algorithm, '', 'hex') });
});

test('a CRC of the full object counts for an upload in parts', () => {
  const headers = {
    'x-amz-checksum-crc64nvme': 'AAAAAAAAAAE=',
    'x-amz-checksum-type': 'FULL_OBJECT',
    etag: '"a-3"',
  };
  expect(checksumIn(headers, whole)).toEqual({ algorithm: 'crc64nvme', hex: '0000000000000001' });
});

test.each([
  [{}, whole],
  [{ 'repr-digest': 'sha-256=:not base64:' }, whole],
  [{ digest: `sha-256=${'ab'.repeat(32)}` }, whole],
  [{ 'content-digest': `sha-256=:${sha256}:` }, part],
  [{ 'content-md5': md5 }, part],
  [{ 'content-md5': md5 }, gzipped],
  [{ 'x-goog-hash': `md5=${md5}`, 'x-goog-stored-content-encoding': 'gzip' }, whole],
  [{ 'x-goog-hash': `md5=${md5}` }, gzipped],
  [{ 'x-amz-checksum-sha256': sha256 }, part],
  [{ 'x-amz-checksum-sha256': `${sha256}-3` }, whole],
  [{ 'x-amz-checksum-sha256': sha256, 'x-amz-checksum-type': 'COMPOSITE' }, whole],
  [{ 'x-amz-checksum-sha256': sha256, etag: '"a-3"' }, whole],
  [{ 'x-amz-checksum-sha256': sha256, etag: 'W/"a"' }, whole],
])('%j gives no hash of the file (%#)', (headers, placement) =>
  expect(checksumIn(headers, placement)).toBeNull(),
);

test('any header gives a valid checksum or none', () => {
  const headers = textFrom([...':=,; ', 'sha-256=', 'md5=', md5, sha256], 6);
  fc.assert(
    fc.property(headers, (digest) => v.is(v.nullable(checksumSchema), checksumIn({ digest }, whole))),
    { seed: 1, numRuns: 2000 },
  );
});

describe('a download', () => {
  const file = new SampleFile(20 * KiB);
  const damaged = new SampleFile(file.size, 2);
  const crc = Buffer.alloc(4);
  crc.writeUInt32BE(crc32(file.bytes()));
  const redirecting = (digested) => (sent) => (visit) =>
    visit.path === '/mirror/file.bin'
      ? visit.send(sent)
      : visit.reply(
          302,
          { location: '/mirror/file.bin', digest: `SHA-256=${hash('sha256', digested)}` },
          'Moved',
        );

  it.each([
    [
      'a CRC',
      (sent) => (visit) => visit.send(sent, { headers: { 'x-amz-checksum-crc32': crc.toString('base64') } }),
    ],
    ["a redirect's digest", redirecting(file.bytes())],
  ])('is verified by %s', async (_, sending) => {
    const server = await serve(sending(file));
    expect((await createTestDownload().delivers(server.url(), file)).verified.source).toBe('server');
    server.answer = sending(damaged);
    expect(await createTestDownload().failure(server.url())).toMatchObject({ code: 'checksum-mismatch' });
  });

  it("ignores the digest of a redirect's own body", async () => {
    const server = await serve(redirecting('Moved')(file));
    expect((await createTestDownload().delivers(server.url(), file)).verified).toBeNull();
  });
});
