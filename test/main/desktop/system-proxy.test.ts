import { expect, it, vi } from 'vitest';
import { cachedByOrigin, proxyChoices } from '../../../src-main/desktop/engine/system-proxy.ts';

it.each([
  ['DIRECT', null],
  ['PROXY cache:3128', 'http://cache:3128'],
  ['PROXY cache:3128;DIRECT', 'http://cache:3128 DIRECT'],
  ['HTTPS [::1]:443; PROXY other:80', 'https://[::1]:443 http://other:80'],
  ['QUIC cache:443; PROXY other:80', 'http://other:80'],
  ['SOCKS5 cache:1080', 'socks5h://cache:1080'],
])('reads %s', (answer, expected) => {
  expect(proxyChoices(answer)).toBe(expected);
});

it.each(['', 'QUIC cache:443', 'QUIC cache:443; DIRECT'])(
  'never turns "%s" into a direct connection',
  (answer) => {
    expect(() => proxyChoices(answer)).toThrow("The system's proxy cannot be used");
  },
);

it('asks once for many files of one origin, and again when the answer is old', async () => {
  let now = 0;
  const ask = vi.fn(async (url) => (url.includes('inside') ? null : 'http://cache:3128'));
  const resolve = cachedByOrigin(ask, () => now);

  const links = Array.from({ length: 2000 }, (_, index) => `https://me:secret@outside.test/${index}`);
  expect(new Set(await Promise.all(links.map(resolve)))).toEqual(new Set(['http://cache:3128']));
  expect(await resolve('http://inside.test/a')).toBeNull();
  expect(ask.mock.calls).toEqual([['https://outside.test/'], ['http://inside.test/']]);

  now = 60_000;
  await resolve('http://inside.test/b');
  expect(ask).toHaveBeenCalledTimes(3);
});
