import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { limits } from '../../../../../src-shared/contract/limits.ts';
import { SampleFile, serve } from '../../../../servers/index.ts';
import { setUpClient } from '../file-servers.ts';

const file = new SampleFile(1000);
const html = { 'content-type': 'text/html' };
const page = (title: string, links: string[]) =>
  `<html><title>${title}</title>${links.map((link) => `<a href="${link}">link</a>`).join('\n')}`;
const index = (...links: string[]) => page('Index of /album', ['../', '?C=N;O=D', ...links]);

/** Serves an index for each path that `linksAt` knows, 403 for any other folder, and `file` for the rest. */
function serveIndexes(linksAt: (folder: string) => string[] | undefined) {
  return serve((visit) => {
    const links = linksAt(visit.path);
    if (links) return visit.reply(200, html, index(...links));
    if (linksAt(`${visit.path}/`)) return visit.redirect(`${visit.path}/`);
    return visit.path.endsWith('/') ? visit.reply(403) : visit.send(file);
  });
}

const album = {
  '/album/': [
    'a%20b.jpg',
    'sub/',
    '/other/',
    '/album/../secret.txt',
    '..%2Fup.txt',
    'http://localhost:9/x.jpg',
  ],
  '/album/sub/': ['10.flac', '2.flac', 'c%3Fd.JPG', '/album/'],
  '/other/': ['private.bin'],
};

const pathsOf = (choices) => choices.files.map((each) => each.path);

it('saves a directory index with its subfolders, and nothing outside it', async () => {
  const server = await serveIndexes((folder) => album[folder]);
  const names = ['a b.jpg', 'sub/2.flac', 'sub/10.flac', 'sub/c_d.JPG'];
  const files = Object.fromEntries(names.map((name) => [`album/${name}`, file]));
  await (await setUpClient()).savesFolder(server.url('/album'), files);
});

it.each([
  [{ recursive: false }, ['a b.jpg']],
  [{ select: ['*.flac'] }, ['sub/2.flac', 'sub/10.flac']],
  [{ select: ['/*.jpg', 'sub/1*'] }, ['a b.jpg', 'sub/10.flac']],
  [{ select: ['**/*.{jpg,JPG}'] }, ['a b.jpg', 'sub/c_d.JPG']],
  [{ select: ['sub/'] }, ['sub/2.flac', 'sub/10.flac', 'sub/c_d.JPG']],
])('%j selects %j', async (options, expected) => {
  const server = await serveIndexes((folder) => album[folder]);
  expect(pathsOf(await (await setUpClient()).explore(server.url('/album/'), options))).toEqual(expected);
});

it("passes on the request's options, but not those of one file", async () => {
  const server = await serveIndexes((folder) => album[folder]);
  const client = await setUpClient();
  const request = { url: server.url('/album/'), folder: 'music', limit: 5, name: 'x', size: 1 };
  const [{ request: offered }] = (await client.explore(request, { select: ['2.flac'] })).files;
  const folder = path.join(client.folder, 'music/album/sub');
  expect(offered).toEqual({ url: server.url('/album/sub/2.flac'), folder, limit: 5, name: '2.flac' });
});

it('does not follow a link that loops, but enters a folder that only looks like its parent', async () => {
  const server = await serveIndexes((folder) => {
    if (/^\/loop\/(sub\/back\/)*$/.test(folder)) return ['a.bin', 'sub/'];
    if (/^\/loop\/(sub\/back\/)*sub\/$/.test(folder)) return ['back/'];
    if (/^\/twin\/(data\/)?$/.test(folder)) return ['a.bin', 'data/'];
    return folder === '/twin/data/data/' ? [] : undefined;
  });
  const client = await setUpClient();
  expect(pathsOf(await client.explore(server.url('/loop/')))).toEqual(['a.bin']);
  expect(pathsOf(await client.explore(server.url('/twin/')))).toEqual(['a.bin', 'data/a.bin']);
});

it('reports a subfolder that cannot be listed, and lists the rest', async () => {
  const server = await serveIndexes((folder) => (folder === '/album/' ? ['a.bin', 'locked/'] : undefined));
  expect(await (await setUpClient()).explore(server.url('/album/'))).toMatchObject({
    files: [{ path: 'a.bin' }],
    unlisted: [{ path: 'locked', failure: { code: 'refused' } }],
  });
});

it('names the limit that a listing passes', async () => {
  const many = Array.from({ length: limits.folderEntries + 1 }, (_, number) => `${number}`);
  const server = await serve((visit) => {
    if (visit.path === '/large/') return visit.reply(200, html, index().padEnd(limits.listingBytes + 1));
    return visit.reply(
      200,
      html,
      page('Index of', visit.path === '/wide/' ? many : [`${visit.path.length}-${visit.number}/`]),
    );
  });
  const client = await setUpClient();
  await expect(client.explore(server.url('/deep/'))).rejects.toThrow('32 levels');
  await expect(client.explore(server.url('/wide/'))).rejects.toThrow('100000 files');
  await expect(client.explore(server.url('/large/'))).rejects.toThrow('32 MiB');
});

it("lists one level of a page's links, and keeps its secrets to its own origin", async () => {
  const content = gzipSync(page('Releases', ['v1.zip', 'old/', 'http://localhost:9/v2.zip']));
  const server = await serve((visit) => visit.reply(200, { ...html, 'content-encoding': 'gzip' }, content));
  const url = server.url('/releases/list');
  const secrets = { login: { user: 'ann', password: 'secret' }, headers: [['X-Token', 'secret']] };
  const choices = await (await setUpClient()).explore({ url, ...secrets });
  expect(choices.name).toBe('Releases');
  expect(choices.files.map(({ request }) => request)).toEqual([
    { url: server.url('/releases/v1.zip'), ...secrets, headers: [...secrets.headers, ['Referer', url]] },
    { url: 'http://localhost:9/v2.zip', headers: [['Referer', server.url('/')]] },
  ]);
});

it('offers a link to a file as that file', async () => {
  const server = await serve((visit) => visit.send(file));
  const request = { url: server.url(), name: 'mine.bin' };
  const { files } = await (await setUpClient()).explore(request);
  expect(files).toEqual([{ path: 'file.bin', kind: 'other', size: 1000, request }]);
});
