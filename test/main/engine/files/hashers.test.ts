import { expect, test } from 'vitest';
import { createHasher } from '../../../../src-main/engine/files/hashers.ts';

test.each([
  ['crc32', 'cbf43926'],
  ['crc32c', 'e3069283'],
  ['crc64nvme', 'ae8b14860a799888'],
  ['md5', '25f9e794323b453885f5181f1b624d0b'],
])('%s gives its published check value, from bytes that come in parts', (algorithm, hex) => {
  const hasher = createHasher(algorithm);
  for (const part of ['1234', '', '56789']) hasher.update(Buffer.from(part));
  expect(hasher.digest('hex')).toBe(hex);
});
