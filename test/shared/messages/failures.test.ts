import { expect, test } from 'vitest';
import { remedies } from '../../../src-shared/contract/failure.ts';
import { describeFailure } from '../../../src-shared/messages/failures.ts';

test('each cause has a sentence of its own', () => {
  const codes = Object.keys(remedies);
  expect(new Set(codes.map((code) => describeFailure({ code, detail: '' }))).size).toBe(codes.length);
});

test('the detail follows the cause', () => {
  expect(describeFailure({ code: 'not-found', detail: 'HTTP 404' })).toBe(
    'The file was not found on the server (HTTP 404)',
  );
});

test('a checksum mismatch says where the bytes were kept', () => {
  expect(describeFailure({ code: 'checksum-mismatch', detail: '/files/a.corrupt' })).toMatch(
    /kept as \/files\/a.corrupt$/,
  );
});
