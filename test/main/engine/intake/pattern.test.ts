import { expect, test } from 'vitest';
import { expandPattern, fillPatternName, readLinks } from '../../../../src-main/engine/intake/index.ts';
import { problemIn, requestsIn } from './reading.ts';

test.each([
  ['img[008-010].jpg', ['img008.jpg', 'img009.jpg', 'img010.jpg']],
  ['[9-10]', ['9', '10']],
  ['[0-10:5][a-d:3]', ['0a', '0d', '5a', '5d', '10a', '10d']],
  ['a{,.sig}', ['a', 'a.sig']],
  ['http://[::1]/{id}?t[0:1:9]\\[1-2\\]', ['http://[::1]/{id}?t[0:1:9][1-2]']],
])('%s expands', (pattern, links) => expect(expandPattern(pattern).map(({ link }) => link)).toEqual(links));

test("a name is filled with each link's values, as curl fills it", () => {
  const names = expandPattern('http://h/\\[x\\]/{a/b,c}/[09-10]').map(({ values }) =>
    fillPatternName('#2 #1 #3 #0.mp3', values),
  );
  expect(names).toEqual(['09 a_b', '10 a_b', '09 c', '10 c'].map((start) => `${start} #3 #0.mp3`));
});

test.each([
  ['[9-1]', /upwards/],
  ['[1-9:0]', /upwards/],
  ['[1-99999999999999999999]', /too large/],
  ['[1-2000001]', /2,000,000 links/],
  ['{a,b}'.repeat(2000), /2,000,000 links/],
  [`[1-1000000]${'a'.repeat(1000)}`, /256 MiB/],
])('a pattern that is backwards or too large is refused (%#)', (pattern, reason) => {
  expect(() => expandPattern(pattern)).toThrow(reason);
});

test("a list's patterns give separate downloads, also where their names match", async () => {
  const requests = await requestsIn('http://h/[1-2]/a.zip\nhttp://h/{b.zip,c.zip}', { glob: true });
  expect(requests).toEqual(['1/a', '2/a', 'b', 'c'].map((path) => ({ url: `http://h/${path}.zip` })));
});

test("a bad pattern is its line's problem, and the limit is on all of them together", async () => {
  expect(await problemIn('\nhttp://h/[2-1]', { glob: true })).toMatchObject({ line: 2 });
  await expect(readLinks('http://h/[1-900000]\n'.repeat(3), { glob: true })).rejects.toThrow(
    '2,000,000 links',
  );
});
