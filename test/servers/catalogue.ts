// Misbehaving servers from which the whole file can still be downloaded. Each entry makes a request handler for
// `file`.
import { KiB, MiB, type SampleFile } from './sample-file.ts';
import type { RequestHandler } from './test-server.ts';
import type { ResponseOptions, Visit } from './visit.ts';

type Entry = (file: SampleFile) => RequestHandler;

/** Slow enough that a download opens more connections. */
const paced = { rate: 4 * MiB };
const cut = { ...paced, cutAfter: 400 * KiB };

const sending =
  (options: ResponseOptions | ((visit: Visit) => ResponseOptions)): Entry =>
  (file) =>
  (visit) =>
    visit.send(file, typeof options === 'function' ? options(visit) : options);

const refusing =
  (
    refuses: (visit: Visit, open: number) => boolean,
    status: number,
    options: ResponseOptions = paced,
  ): Entry =>
  (file) =>
  (visit, server) =>
    refuses(visit, server.open)
      ? visit.reply(status, { 'content-type': 'text/html' }, '<h1>No</h1>')
      : visit.send(file, options);

const withContentRange =
  (format: (first: number, last: number, size: number) => string): Entry =>
  (file) =>
  (visit) => {
    const { start, end } = visit.asked!;
    const fits = start < file.size;
    const range = fits ? format(start, Math.min(end, file.size) - 1, file.size) : `bytes */${file.size}`;
    return visit.send(file, { ...cut, headers: { 'content-range': range } });
  };

export const signInPage = (visit: Visit) =>
  visit.reply(200, { 'content-type': 'text/html' }, '<!DOCTYPE html><title>Sign in</title>');

export const catalogue: Record<string, Entry> = {
  'behaves well': sending(paced),
  'sends in chunks': sending({ ...cut, headers: { 'content-length': null } }),
  'ignores ranges': sending({ ...paced, ranges: false }),
  'promises ranges, then ignores them': sending({
    ...paced,
    ranges: false,
    headers: { 'accept-ranges': 'bytes' },
  }),
  'ignores ranges, and cuts once': sending(({ number }) => ({
    ranges: false,
    cutAfter: number === 1 ? MiB : Infinity,
  })),
  'ignores only the first range': sending(({ number }) => ({ ...cut, ranges: number > 1 })),
  'ignores every third range': sending(({ number }) => ({ ...cut, ranges: number % 3 !== 2 })),
  'gives no length': sending({ ranges: false, headers: { 'content-length': null } }),
  'gives no length, and cuts once': sending(({ number }) => ({
    ranges: false,
    headers: { 'content-length': null },
    cutAfter: number === 1 ? MiB : Infinity,
  })),
  'shortens ranges': sending({
    ranges: ({ start, end }) => ({ start, end: Math.min(end, start + 200 * KiB) }),
  }),
  'starts ranges early': sending({
    ...cut,
    ranges: ({ start, end }) => ({ start: start - (start % (64 * KiB)), end }),
  }),
  'sends more than was asked': (file) =>
    sending({ ...cut, ranges: ({ start }) => ({ start, end: file.size }) })(file),
  'spells a range with an equals sign': withContentRange(
    (first, last, size) => `bytes=${first}-${last}/${size}`,
  ),
  'spells a range without its unit': withContentRange((first, last, size) => `${first}-${last}/${size}`),
  'spells a range with spaces': withContentRange(
    (first, last, size) => `Bytes  ${first} - ${last} / ${size}`,
  ),
  'spells a range one byte too long': withContentRange(
    (first, last, size) => `bytes ${first}-${last + 1}/${size}`,
  ),
  'spells a range without the size': withContentRange((first, last) => `bytes ${first}-${last}/*`),
  'sends part of the file as a 200, in chunks': (file) => (visit) => {
    const start = visit.asked!.start;
    const end = Math.min(file.size, start + MiB);
    visit.response.writeHead(200, { 'content-range': `bytes ${start}-${end - 1}/${file.size}` });
    visit.response.write(file.bytes(start, end), () => visit.response.end());
  },
  'says of any range that the file is empty': (file) => (visit) =>
    visit.asked ? visit.reply(416, { 'content-range': 'bytes */0' }) : visit.send(file),
  'refuses any range': refusing(({ asked }) => asked !== undefined, 403),
  'finds nothing for a range': refusing(({ asked }) => asked !== undefined, 404),
  'is too busy for any range': refusing(({ asked }) => asked !== undefined, 503),
  'drops the connection at any range': (file) => (visit) =>
    visit.asked ? visit.request.socket.destroy() : visit.send(file),
  'never answers a range': (file) => (visit) => !visit.asked && visit.send(file),
  'ends each range one byte early': sending({ ranges: ({ start, end }) => ({ start, end: end - 1 }) }),
  'gives each range a length that is one short': (file) => (visit) => {
    if (!visit.asked) return visit.send(file, paced);
    const { start } = visit.asked;
    const end = Math.min(visit.asked.end, file.size);
    visit.reply(
      206,
      { 'content-range': `bytes ${start}-${end - 1}/${file.size}` },
      file.bytes(start, end - 1),
    );
  },
  'refuses open ranges': refusing(({ asked }) => asked?.end === Infinity, 416, cut),
  'takes only short ranges': refusing(({ asked }) => !asked || asked.end - asked.start > 100 * KiB, 403, {}),

  'cuts every reply': sending({ cutAfter: 100 * KiB }),
  'goes silent on one connection in three': sending(({ number }) => ({
    ...paced,
    silentAfter: number % 3 === 1 ? 100 * KiB : Infinity,
  })),
  'trickles on its first connection': sending(({ number }) => (number === 1 ? { rate: 2 * KiB } : paced)),
  'ignores ranges, and trickles on its first connection': sending(({ number }) => ({
    ranges: false,
    rate: number === 1 ? 200 : Infinity,
  })),
  'never answers its second request': (file) => (visit) => visit.number !== 2 && visit.send(file, paced),
  'closes a kept connection when it is used again': (file) => (visit, server) =>
    server.visits.filter(({ connection }) => connection === visit.connection).length > 1
      ? visit.request.socket.destroy()
      : visit.send(file, { ranges: ({ start, end }) => ({ start, end: Math.min(end, start + 200 * KiB) }) }),
  'sends early hints': (file) => (visit) => {
    visit.response.writeEarlyHints({ link: '</style.css>; rel=preload' });
    return visit.send(file, cut);
  },
  'sends a head of 100 KiB': sending({ headers: { 'x-policy': 'a'.repeat(100 * KiB) } }),
  'calls a binary file a web page': sending({ ...cut, headers: { 'content-type': 'text/html' } }),

  'has a weak tag': sending({ ...cut, headers: { etag: 'W/"weak"' } }),
  'has no validators': sending({ ...cut, headers: { etag: null, 'last-modified': null } }),
  'has another tag each time': sending(({ number }) => ({ ...cut, headers: { etag: `"${number}"` } })),
  'has another tag and date each time': sending(({ number }) => ({
    ...cut,
    headers: { etag: `"${number}"`, 'last-modified': new Date(number * 1e6).toUTCString() },
  })),

  'is good for one request': refusing(({ number }) => number > 1, 404),
  'is good for two requests': refusing(({ number }) => number > 2, 410),
  'is good for four requests': refusing(({ number }) => number > 4, 403),
  'asks to sign in after one request': (file) => (visit) =>
    visit.number > 1 ? signInPage(visit) : visit.send(file, paced),
  'allows one connection': refusing((_, open) => open > 1, 429, cut),
  'allows two connections': refusing((_, open) => open > 2, 503),
  'answers a second connection with an empty 200': (file) => (visit, server) =>
    server.open > 1 ? visit.reply(200) : visit.send(file, paced),
  'forbids a third connection': refusing((_, open) => open > 2, 403),
  'fails every fourth request': refusing(({ number }) => number % 4 === 1, 502, cut),
  'redirects to a link that expires': (file) => (visit) => {
    const issued = Number(/issued=(\d+)/.exec(visit.path)?.[1]);
    if (!issued) return visit.redirect(`/signed/file.bin?issued=${visit.number}`);
    return visit.number - issued > 40 || (issued === 1 && visit.number > 2)
      ? visit.reply(403)
      : visit.send(file, cut);
  },
  'redirects only once': (file) => (visit) => {
    if (visit.path.startsWith('/store')) return visit.send(file, cut);
    return visit.number === 1 ? visit.redirect('/store/file.bin') : visit.reply(404);
  },
  'sets a cookie on the way': (file) => (visit) =>
    visit.headers.cookie === 'pass=1'
      ? visit.send(file, cut)
      : visit.redirect(visit.path, { 'set-cookie': ['pass=1; Path=/', 'other=2; Domain=example.com'] }),
};
