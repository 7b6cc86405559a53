import fc from 'fast-check';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { Body } from '../../../../../src-main/engine/network/body.ts';
import { parseContentRange } from '../../../../../src-main/engine/protocols/http/content-range.ts';
import { HeadScanner } from '../../../../../src-main/engine/protocols/http/head-scanner.ts';
import { placementOf } from '../../../../../src-main/engine/protocols/http/placement.ts';
import { redirectTarget } from '../../../../../src-main/engine/protocols/http/redirects.ts';
import { sniff } from '../../../../../src-main/engine/protocols/http/sniff.ts';
import { retryAfterMs } from '../../../../../src-main/engine/protocols/http/status.ts';

const seeded = { seed: 9, numRuns: 2000 };
const joinedFrom = (...words) =>
  fc
    .array(
      fc.oneof(
        fc.constantFrom(...words),
        fc.nat().map(String),
        fc.string({ unit: 'binary-ascii', maxLength: 2 }),
      ),
    )
    .map((parts) => parts.join(''));
const digits = fc.oneof(
  fc.nat(300).map(String),
  fc.constantFrom('', '*', '-1', '9'.repeat(16), '9'.repeat(40)),
);
const contentRange = fc.oneof(
  joinedFrom('bytes', ' ', '=', '-', '/', '*', ','),
  fc.tuple(digits, digits, digits).map(([first, last, size]) => `bytes ${first}-${last}/${size}`),
);

describe('whatever a server sends', () => {
  it('its bytes are placed within the file, or not at all', () => {
    const head = fc.record({
      status: fc.constantFrom(200, 206, 416),
      framing: fc.oneof(fc.nat(300), fc.constantFrom('chunked', 'close')),
      headers: fc.record({
        'content-range': contentRange,
        'content-encoding': joinedFrom('gzip', ',', 'br'),
      }),
    });
    fc.assert(
      fc.property(head, (each) => {
        const { range, size } = placementOf(each, { start: 10, end: Infinity }) ?? {
          range: { start: 0, end: 0 },
        };
        return (
          Number.isSafeInteger(range.start) && range.start <= range.end && range.end <= (size ?? Infinity)
        );
      }),
      seeded,
    );
  });

  it('Retry-After is a wait or nothing', () => {
    const value = joinedFrom('Mon, ', '01 Jan ', '2040', ' 00:00:00', ' GMT', '.', '-');
    fc.assert(
      fc.property(value, value, (after, date) => (retryAfterMs({ 'retry-after': after, date }) ?? 0) >= 0),
      seeded,
    );
  });

  it('a redirect leads to a web link or a named error', () => {
    fc.assert(
      fc.property(joinedFrom('http:', 'file:', '//', '/', '\\', '\xe9', '@', '[', '%'), (location) => {
        try {
          return /^https?:$/.test(redirectTarget(new URL('http://127.0.0.1/a'), location, 1).protocol);
        } catch (error) {
          return error.code === 'bad-redirect';
        }
      }),
      seeded,
    );
  });

  it('the end of its head is found however the bytes are cut up', () => {
    const head = 'HTTP/1.1 200 OK\r\nA: b\r\n\r\n';
    const before = fc.constantFrom('', '\r\n', 'HTTP/1.1 103 Early Hints\nLink: x\n\n');
    fc.assert(
      fc.property(before, joinedFrom('\r', '\n'), fc.integer({ min: 1, max: 40 }), (interim, body, step) => {
        const bytes = Buffer.from(interim + head + body, 'latin1');
        const scanner = new HeadScanner();
        for (let at = 0; at < bytes.length; at += step) {
          const found = scanner.scan(bytes.subarray(at, at + step));
          if (!found) continue;
          expect(found.head.toString().trimStart()).toBe(head);
          return Buffer.concat([found.rest, bytes.subarray(at + step)]).toString('latin1') === body;
        }
        return false;
      }),
      seeded,
    );
  });

  it('a body looks the same wherever its first read ends', async () => {
    async function looksOf(...reads) {
      const size = Buffer.concat(reads).length;
      const body = new Body({ pause() {}, resume() {} });
      const sniffing = sniff(body, { range: { start: 0, end: size }, size, encoding: null }, null, 20_000);
      for (const bytes of reads) {
        body.push(bytes, 'owned');
        await setImmediate();
      }
      body.end();
      return (await sniffing).looksLike;
    }
    expect(await looksOf(Buffer.from('<ht'), Buffer.from('ml>'))).toBe('page');
    await fc.assert(
      fc.asyncProperty(
        joinedFrom('<!--', '-->', '<html>', '<?xml ', '>', ' ', '\n', '<p>'),
        fc.nat(60),
        async (text, cut) => {
          const whole = Buffer.from(text);
          expect(await looksOf(whole.subarray(0, cut), whole.subarray(cut))).toBe(await looksOf(whole));
        },
      ),
      seeded,
    );
  });
});

it.each([
  ['bytes 5-9/10', { range: { start: 5, end: 10 }, size: 10 }],
  ['bytes 5-/10', { range: { start: 5, end: 10 }, size: 10 }],
  ['bytes: 5-9', { range: { start: 5, end: 10 }, size: null }],
  ['bytes 5-9/10, bytes 5-9/10', { range: { start: 5, end: 10 }, size: 10 }],
  ['bytes */10', { range: undefined, size: 10 }],
  ['bytes 9-5/10', undefined],
  ['items 5-9/10', undefined],
])('reads the Content-Range %s', (header, expected) => {
  expect(parseContentRange(header)).toEqual(expected);
});
