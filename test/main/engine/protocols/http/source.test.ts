import { describe, expect, it, onTestFinished } from 'vitest';
import { ConnectionPool } from '../../../../../src-main/engine/network/connection-pool.ts';
import { httpSources } from '../../../../../src-main/engine/protocols/http/index.ts';
import { NotModifiedError } from '../../../../../src-main/engine/protocols/source.ts';
import { serve } from '../../../../servers/index.ts';

function sourceFor(url) {
  const pool = new ConnectionPool();
  onTestFinished(() => pool.closeIdle());
  const access = {
    urls: [url],
    headers: [],
    login: null,
    cookies: [],
    proxy: null,
    environment: { locale: 'en' },
    trust: [],
    hostSettings: () => ({}),
  };
  return httpSources(access, { pool })(new URL(url));
}

it('a conditional request keeps its validators over a redirect, and reports a 304', async () => {
  const server = await serve((visit) => (visit.number === 1 ? visit.redirect('/moved') : visit.reply(304)));
  const ifChanged = { etag: '"a"', modified: 'Mon, 01 Jan 2001 00:00:00 GMT' };
  const request = {
    range: { start: 0, end: Infinity },
    mayFallBack: true,
    connectMs: 20_000,
    silenceMs: 20_000,
  };
  await expect(sourceFor(server.url()).fetch({ ...request, ifChanged }, {})).rejects.toThrow(
    NotModifiedError,
  );
  expect(server.visits[1].headers).toMatchObject({
    'if-none-match': '"a"',
    'if-modified-since': ifChanged.modified,
  });
});

describe('a published checksum', () => {
  const hex = 'ab'.repeat(32);
  const other = 'cd'.repeat(32);
  const find = async (handler) =>
    sourceFor((await serve(handler)).url('/v1/a%20b.iso?token=1')).findPublishedChecksum();

  it.each([
    ['/v1/a%20b.iso.sha256', `${hex.toUpperCase()}\r\n`, hex],
    ['/v1/a%20b.iso.sha256', `${hex}  /build/out.iso\n`, hex],
    ['/v1/SHA256SUMS', `${other}  old/a b.iso\n${other} *a b.iso.zip\n${hex} *./a b.iso\n`, hex],
    ['/v1/SHA256SUMS', `-----BEGIN PGP SIGNED MESSAGE-----\n\nSHA256 (a b.iso) = ${hex}\n`, hex],
    ['/v1/SHA256SUMS', `${other}  another.iso\n`, undefined],
    ['/v1/a%20b.iso.sha256', `<html><p>Request ${other}</p>`, undefined],
    ['/v1/SHA256SUMS', `${hex}  a b.iso\n`.repeat(20_000), undefined],
  ])('in %s (%#)', async (path, text, expected) => {
    const found = await find((visit) =>
      visit.path === path ? visit.reply(200, {}, text) : visit.reply(404),
    );
    expect(found).toEqual(expected ? { algorithm: 'sha256', hex: expected } : null);
  });

  it('is not sought on another origin', async () => {
    const elsewhere = await serve((visit) => visit.reply(200, {}, hex));
    expect(await find((visit) => visit.redirect(elsewhere.url()))).toBeNull();
    expect(elsewhere.visits).toEqual([]);
  });
});
