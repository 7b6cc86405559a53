import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { KiB, MiB, SampleFile, serve } from '../../../../servers/index.ts';
import { createTestDownload } from '../../transfer/harness.ts';

const file = new SampleFile(MiB);

/** A form whose state is kept in memory, and a server that records each one that it receives. */
async function formAndServer(onPost, onGet = (visit) => visit.send(file, { cutAfter: 400 * KiB })) {
  const body = {
    text: 'id=7&name=Größe',
    isSent: false,
    redirect: null,
    async claim() {
      if (body.isSent) return false;
      Object.assign(body, { isSent: true, redirect: null });
      return true;
    },
    async saveRedirect(url) {
      body.redirect = url;
    },
  };
  const posts = [];
  const server = await serve(async (visit) => {
    if (visit.request.method !== 'POST') return onGet(visit);
    posts.push({ path: visit.path, type: visit.headers['content-type'], text: await text(visit.request) });
    return onPost(visit);
  });
  return { body, posts, server, options: { access: { body } } };
}

describe('a form is sent once', () => {
  it('when its response is the file, which gets one connection', async () => {
    const { body, posts, server, options } = await formAndServer((visit) =>
      visit.send(file, { rate: 3 * MiB }),
    );
    await createTestDownload().delivers(server.url(), file, options);
    expect(posts).toEqual([
      { path: '/file.bin', type: 'application/x-www-form-urlencoded', text: body.text },
    ]);
    expect(server.visits.map(({ asked }) => asked)).toEqual([undefined]);
  });

  it.each([
    ['form-already-sent', (visit) => visit.send(file, { cutAfter: 100 * KiB })],
    ['form-already-sent', (visit) => visit.request.socket.destroy()],
    ['form-already-sent', (visit) => visit.reply(503)],
    ['refused', (visit) => visit.reply(403)],
    ['not-found', (visit) => visit.reply(404)],
    ['sign-in-required', (visit) => visit.reply(401, { 'www-authenticate': 'Digest nonce="1"' })],
  ])('when it fails with %s (%#)', async (code, onPost) => {
    const { body, server } = await formAndServer(onPost);
    const download = createTestDownload();
    const options = { access: { body, login: { user: 'ann', password: 'pw' } } };
    expect(await download.failure(server.url(), options)).toMatchObject({ code });
    expect(await download.failure(server.url(), options)).toMatchObject({ code: 'form-already-sent' });
    expect(server.visits).toHaveLength(1);
  });

  it.each([301, 302, 303])(
    'when a %i leads to the file, which then resumes in a later run',
    async (status) => {
      let shape = { silentAfter: 200 * KiB };
      const { posts, server, options } = await formAndServer(
        (visit) => visit.reply(status, { location: '/made/file.bin' }),
        (visit) => (visit.path === '/made/file.bin' ? visit.send(file, shape) : visit.reply(405)),
      );
      const download = createTestDownload();
      await download.interrupt(server.url('/export'), 200 * KiB, options);
      shape = { cutAfter: 400 * KiB };
      await download.delivers(server.url('/export'), file, options);
      expect(posts).toHaveLength(1);
    },
  );

  it.each([307, 308])('to each address that a %i names', async (status) => {
    const { body, posts, server } = await formAndServer((visit) =>
      visit.path === '/old' ? visit.reply(status, { location: '/new' }) : visit.redirect('/file.bin'),
    );
    const headers = [['Content-Type', 'application/json']];
    await createTestDownload().delivers(server.url('/old'), file, { access: { body, headers } });
    expect(posts).toEqual(
      ['/old', '/new'].map((path) => ({ path, type: 'application/json', text: body.text })),
    );
    expect(server.visits.at(-1).headers['content-type']).toBeUndefined();
  });

  it('when its redirect has expired, and once more after the user retries', async () => {
    const { body, posts, server, options } = await formAndServer(
      (visit) => visit.redirect(`/${posts.length}/file.bin`),
      (visit) => (visit.path === '/2/file.bin' ? visit.send(file) : visit.reply(410)),
    );
    const download = createTestDownload();
    expect(await download.failure(server.url(), options)).toMatchObject({ code: 'link-expired' });
    expect(await download.failure(server.url(), options)).toMatchObject({ code: 'link-expired' });
    expect(posts).toHaveLength(1);
    body.isSent = false;
    await download.delivers(server.url(), file, options);
    expect(posts).toHaveLength(2);
  });
});
