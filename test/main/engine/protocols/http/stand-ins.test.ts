import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { directLinkFor } from '../../../../../src-main/engine/protocols/http/share-links.ts';
import { KiB, SampleFile, serve } from '../../../../servers/index.ts';
import { createTestDownload } from '../../transfer/harness.ts';

const file = new SampleFile(200 * KiB);
const html = { 'content-type': 'text/html; charset=utf-8' };
const json = { 'content-type': 'application/json' };
const xml = { 'content-type': 'application/xml' };
const text = { 'content-type': 'text/plain' };
const attachment = (name) => ({ 'content-disposition': `attachment; filename="${name}"` });
const page = (head, body = '') => `<!DOCTYPE html><html><head>${head}</head><body>${body}</body></html>`;
const refresh = (content) => page(`<title>Soon</title><meta http-equiv="Refresh" content="${content}">`);
const table = '<html><body><table><tr><td>1</td></tr></table></body></html>';
const signInForm = '<form><input type="password"></form>';

describe('what comes in place of the file is quoted, and not saved', () => {
  it.each([
    ['/a.zip', json, '{"code":500,"message":"Too \\"busy\\""}', 'error-message', '"Too "busy""'],
    [
      '/a.mp4',
      xml,
      '<?xml version="1.0"?><Error><Message>No key</Message></Error>',
      'error-message',
      '"No key"',
    ],
    ['/a.exe', {}, '\nDaily limit.\nTry tomorrow.', 'error-message', '"Daily limit."'],
    ['/a.tar.gz', { ...json, 'content-encoding': 'gzip' }, gzipSync('{"a":1}'), 'error-message', '"{"a":1}"'],
    ['/a.csv', json, '{"error":"expired"}', 'error-message', '"expired"'],
    ['/a.bin', text, 'Quota exceeded', 'error-message', '"Quota exceeded"'],
    ['/get?file=a.7z', text, 'No', 'error-message', '"No"'],
    ['/download?id=7', json, '{"success":false}', 'error-message', '"{"success":false}"'],
    ['/a.zip', {}, '', 'empty-response', ''],
    ['/download?id=7', {}, '', 'empty-response', ''],
    [
      '/uc?export=download&id=1',
      html,
      page('<title>Caf&eacute;\n\u001b[2J</title>'),
      'web-page',
      '"Café [2J"',
    ],
    ['/acme', html, page('<title>Acme</title>', signInForm), 'web-page', '"Acme"'],
    ['/s/x7', html, page('<title>Hello</title>'), 'web-page', '"Hello"'],
    ['/acme', html, page('', '<h1>One moment</h1>Your download will begin in 9'), 'web-page', '"One moment"'],
    ['/a.xls', html, page('<title>Bank</title>', `<table></table>${signInForm}`), 'web-page', '"Bank"'],
    ['/get', attachment('a.zip'), '', 'empty-response', ''],
    ['/a.zip', html, refresh('0'), 'web-page', '"Soon"'],
    ['/a.zip', html, refresh('900; url=/logout'), 'web-page', '"Soon"'],
    ['/a.zip', html, refresh('0; url=file:///a.zip'), 'web-page', '"Soon"'],
    ['/a.zip', html, page(`<title>${'a'.repeat(500)}</title>`), 'web-page', `"${'a'.repeat(120)}…"`],
  ])('%s (%#)', async (path, headers, body, code, detail) => {
    const server = await serve((visit) => visit.reply(200, headers, body));
    const download = createTestDownload();
    expect(await download.failure(server.url(path))).toMatchObject({ code, detail });
    expect(download.names()).toEqual([]);
  });

  it('an empty body in chunks', async () => {
    const server = await serve(({ response }) => response.writeHead(200).end());
    expect(await createTestDownload().failure(server.url('/a.zip'))).toMatchObject({
      code: 'empty-response',
    });
  });

  it('a sign-in page to which a page redirects', async () => {
    const server = await serve((visit) =>
      visit.path === '/a.html'
        ? visit.redirect('/login.html')
        : visit.reply(200, html, page('<title>Acme</title>')),
    );
    expect(await createTestDownload().failure(server.url('/a.html'))).toMatchObject({ code: 'web-page' });
  });

  it('with the longest links and headers, which do not hang', async () => {
    const server = await serve((visit) =>
      visit.reply(200, { ...html, refresh: `${'1'.repeat(200_000)}x` }, page('')),
    );
    for (const path of ['/'.repeat(60_000), `/files/${'1'.repeat(60_000)}!`]) {
      expect(await createTestDownload().failure(server.url(`${path}?dl=1`))).toMatchObject({
        code: 'web-page',
      });
    }
  });

  it('unless the user keeps it', async () => {
    const server = await serve((visit) => visit.reply(200, text, 'No'));
    await createTestDownload().delivers(
      server.url('/a.zip'),
      SampleFile.of('No'),
      { keepPage: true },
      'a.zip',
    );
  });
});

describe('what is plainly the file is saved', () => {
  it.each([
    ['/get', { ...html, ...attachment('a.xls') }, table, 'a.xls'],
    ['/a.xls', { 'content-type': 'application/vnd.ms-excel' }, table, 'a.xls'],
    ['/a.xls', html, table, 'a.xls'],
    ['/download', { ...html, ...attachment('report.html') }, page('<title>Error</title>'), 'report.html'],
    ['/get', { ...html, ...attachment('a.zip') }, page(''), 'a.zip'],
    ['/get', attachment('a.pdf'), '', 'a.pdf'],
    ['/snippet.txt', text, page(''), 'snippet.txt'],
    ['/login.html', html, page('<title>Sign in</title>', signInForm), 'login.html'],
    ['/rust', html, page('<title>Error handling in Rust</title>'), 'rust.html'],
    ['/forum', html, page('<title>Forum</title>', signInForm + 'Words. '.repeat(300)), 'forum.html'],
    ['/news', html, refresh('30'), 'news.html'],
    ['/old.html', html, refresh('0; url=/new.html'), 'old.html'],
    ['/a.json', json, '{"error":"a fixture"}', 'a.json'],
    ['/api/status', json, '{"error":"disk"}', 'status.json'],
    ['/export?id=7', json, '{"errors":[],"rows":[1]}', 'export.json'],
    ['/a.pdf', {}, '%PDF-1.4\n%%EOF', 'a.pdf'],
    ['/a.zip', {}, Buffer.from('41e9f2c34a', 'hex'), 'a.zip'],
    ['/a.svg', {}, '<svg/>', 'a.svg'],
    ['/a.bin', {}, 'Plain words', 'a.bin'],
    ['/a.csv', { refresh: '0; url=/thanks' }, 'a,b', 'a.csv'],
    ['/a.txt', text, '', 'a.txt'],
  ])('%s (%#)', async (path, headers, body, name) => {
    const server = await serve((visit) => visit.reply(200, headers, body));
    await createTestDownload().delivers(server.url(path), SampleFile.of(body), {}, name);
  });
});

it.each([
  [html, page('<title>Error</title>')],
  [json, '{"error":"ranges are not supported"}'],
])('a stand-in that only a range brings is avoided by asking without one (%#)', async (headers, body) => {
  const server = await serve((visit) =>
    visit.headers.range ? visit.reply(200, headers, body) : visit.send(file, { ranges: false }),
  );
  await createTestDownload().delivers(server.url('/a.zip'), file, {}, 'a.zip');
});

describe('a step on the way is followed', () => {
  const real = '/real/tool.zip?a=1&b=2';
  const driveForm = `<form id="download-form" action="/real/tool.zip" method="get"><input type="submit">
    <input type="hidden" name="id" value="1"><input type="hidden" name="confirm" value="t"></form>`;

  it.each([
    ['/tool.zip', html, refresh('0;URL=/real/tool.zip?a=1&amp;b=2'), real],
    ['/thanks.html', html, refresh(`0.01, '${real}'`), real],
    [
      '/s/x7',
      html,
      page(`<base href="/real/"><noscript><meta http-equiv=refresh content="0 tool.zip">`),
      '/real/tool.zip',
    ],
    ['/s/x7', { refresh: `0; url=${real}` }, '', real],
    ['/uc?id=1', html, page('', driveForm), '/real/tool.zip?id=1&confirm=t'],
  ])('%s (%#)', async (path, headers, body, target) => {
    const server = await serve((visit) =>
      visit.path === target ? visit.send(file) : visit.reply(200, headers, body),
    );
    await createTestDownload().delivers(server.url(path), file, {}, 'tool.zip');
    expect(server.visits.at(-1).headers.referer).toBe(server.url(path));
  });

  it('after its countdown', async () => {
    const times = [];
    const server = await serve((visit) => {
      times.push(performance.now());
      return visit.number < 3 ? visit.reply(200, html, refresh('0.1')) : visit.send(file);
    });
    await createTestDownload().delivers(server.url('/tool.zip'), file, {}, 'tool.zip');
    expect(times[2] - times[0]).toBeGreaterThan(190);
  });

  it('within the limit on redirects', async () => {
    const server = await serve((visit) => visit.reply(200, html, refresh(`0; url=/${visit.number}`)));
    expect(await createTestDownload().failure(server.url())).toMatchObject({ code: 'too-many-redirects' });
  });

  it('on resuming, although the page refuses the range', async () => {
    const countdown = SampleFile.of(refresh(`0; url=${real}`));
    let options = { silentAfter: 100 * KiB };
    const server = await serve((visit) =>
      visit.path === real ? visit.send(file, options) : visit.send(countdown, { headers: html }),
    );
    const download = createTestDownload();
    const settings = { connections: 1 };
    await download.interrupt(server.url('/s/x7'), 100 * KiB, { settings });
    options = {};
    await download.delivers(server.url('/s/x7'), file, { settings }, 'tool.zip');
    expect(server.visits.at(-1).asked.start).toBeGreaterThan(90 * KiB);
  });
});

describe('a share link', () => {
  it.each([
    ['drive.google.com/file/d/1Ab-c/view?usp=sharing', 'drive.google.com/uc?export=download&id=1Ab-c'],
    ['drive.google.com/open?id=1&resourcekey=k', 'drive.google.com/uc?export=download&id=1&resourcekey=k'],
    ['docs.google.com/spreadsheets/d/1/edit', 'docs.google.com/spreadsheets/d/1/export?format=xlsx'],
    ['www.dropbox.com/scl/fi/x/a.zip?rlkey=k&dl=0', 'www.dropbox.com/scl/fi/x/a.zip?rlkey=k&dl=1'],
    ['onedrive.live.com/redir?resid=1!2', 'onedrive.live.com/download?resid=1!2'],
    ['1drv.ms/u/s!Ab', '1drv.ms/u/s!Ab?download=1'],
    ['acme-my.sharepoint.com/:u:/g/x?e=1', 'acme-my.sharepoint.com/:u:/g/x?e=1&download=1'],
    ['sourceforge.net/projects/p/files/1.0/a.zip/download', 'downloads.sourceforge.net/project/p/1.0/a.zip'],
    ['github.com/o/r/blob/main/blob/a.pdf', 'github.com/o/r/raw/main/blob/a.pdf'],
    ['huggingface.co/gpt2/blob/main/a.gguf', 'huggingface.co/gpt2/resolve/main/a.gguf'],
    ['huggingface.co/datasets/o/r/blob/main/a.csv', 'huggingface.co/datasets/o/r/resolve/main/a.csv'],
  ])('%s leads to %s', (link, direct) => {
    expect(directLinkFor(new URL(`https://${link}`)).href).toBe(`https://${direct}`);
  });

  it.each([
    'github.com/o/r/releases/download/v1/a.zip',
    'github.com.example.org/o/r/blob/main/a.pdf',
    'huggingface.co/o/r/resolve/main/blob/a.bin',
    'sourceforge.net/projects/p/files/latest/download',
    'drive.google.com/drive/folders/1',
  ])('%s is left alone', (link) => expect(directLinkFor(new URL(`https://${link}`))).toBeUndefined());

  it('is rewritten after a redirect too', async () => {
    // The server is also the proxy, so it answers for every host.
    const proxy = await serve((visit) =>
      visit.path === 'http://github.com/o/r/raw/main/a.pdf'
        ? visit.send(file)
        : visit.redirect('http://github.com/o/r/blob/main/a.pdf'),
    );
    await createTestDownload().delivers(
      proxy.url('/short'),
      file,
      { access: { proxy: proxy.url('') } },
      'a.pdf',
    );
  });
});
