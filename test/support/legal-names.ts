import fc from 'fast-check';
import { expect } from 'vitest';

/** Text made of the pieces that matter to a parser, with some noise between them. */
export const textFrom = (pieces: string[], maxLength = 20) =>
  fc
    .array(
      fc.oneof(
        { weight: 8, arbitrary: fc.constantFrom(...pieces) },
        { weight: 1, arbitrary: fc.string({ unit: 'binary', maxLength: 3 }) },
      ),
      { maxLength, size: 'max' },
    )
    .map((parts) => parts.join(''));

export const awkwardNames = textFrom(
  [
    ...'. /\\:*\0\n\u202e\ud800\u00a0',
    '..',
    'con',
    'LPT1',
    '.tar',
    '.gz',
    '長'.repeat(42),
    'a'.repeat(125),
    ' '.repeat(125),
  ],
  8,
);

export function expectLegal(name: string) {
  expect(name).toMatch(/^[^<>:"/\\|?*\p{Cc}\p{Cs}\u202a-\u202e\u2066-\u2069]+$/u);
  expect(name).not.toMatch(/[. ]$|^(con|prn|aux|nul|com\d|lpt\d) *(\.|$)/i);
  expect(Buffer.byteLength(name)).toBeLessThanOrEqual(255);
}
