import fc from 'fast-check';
import { expect, it } from 'vitest';
import { ChunkedDecoder } from '../../../../../src-main/engine/protocols/http/chunked-decoder.ts';
import { EarlyResetMarker } from '../../../../../src-main/engine/protocols/http/http2-resets.ts';

function* slices(bytes, step) {
  for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
}

it('decodes chunks however the bytes are cut up', () => {
  const chunks = fc.array(
    fc.string({ unit: fc.constantFrom('\r', '\n', '0', 'a', ';'), minLength: 1, maxLength: 40 }),
  );
  fc.assert(
    fc.property(
      chunks,
      fc.constantFrom('\r\n', '\n'),
      fc.integer({ min: 1, max: 50 }),
      (parts, newline, step) => {
        const lines = [...parts.flatMap((part) => [part.length.toString(16), part]), '0', 'A: b', '', 'end'];
        const decoder = new ChunkedDecoder();
        let [decoded, excessBytes] = ['', 0];
        for (const slice of slices(Buffer.from(lines.join(newline)), step)) {
          excessBytes += decoder.decode(slice, (data) => (decoded += data));
        }
        expect([decoded, excessBytes, decoder.isComplete]).toEqual([parts.join(''), 3, true]);
      },
    ),
    { seed: 3, numRuns: 300 },
  );
});

it.each(['0x2\r\n', '-2\r\n', ' 2\r\n', '\r\n', `${'f'.repeat(14)}\r\n`, '2\r\nabc\r\n', '1'.repeat(20_000)])(
  'refuses malformed chunks (%#)',
  (text) => {
    expect(() => new ChunkedDecoder().decode(Buffer.from(text), () => {})).toThrow(
      'its chunks are malformed',
    );
  },
);

it.each([1, 5, 1000])('marks only the reset of an unfinished stream, in reads of %i bytes', (step) => {
  const frame = (type, flags, stream, payload) => [
    0,
    0,
    payload.length,
    type,
    flags,
    0,
    0,
    0,
    stream,
    ...payload,
  ];
  const reset = (stream, code) => frame(3, 0, stream, [0, 0, 0, code]);
  const framesWith = (code) =>
    Buffer.from([
      ...frame(0, 0, 1, reset(1, 0)),
      ...frame(0, 0, 3, [0]),
      ...frame(0, 1, 3, []),
      ...reset(3, 0),
      ...reset(1, code),
      ...frame(1, 0, 5, [0]),
      ...reset(5, 8),
    ]);
  const bytes = framesWith(0);
  const marker = new EarlyResetMarker();
  for (const slice of slices(bytes, step)) marker.mark(slice);
  expect(bytes).toEqual(framesWith(2));
});
