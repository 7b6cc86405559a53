// Serves the files of a folder, with ranges. It is both the tracker and the web seed of a private network.
import { readFile } from 'node:fs/promises';
import http from 'node:http';
import path from 'node:path';

const [folder] = process.argv.slice(2);

const server = http.createServer(async (request, response) => {
  const { pathname } = new URL(request.url, 'http://localhost');
  const file = await readFile(path.join(folder, decodeURIComponent(pathname))).catch(() => undefined);
  if (!file) return response.writeHead(404).end();
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
  if (!first) return response.end(file);
  const end = Math.min(file.length, last ? Number(last) + 1 : Infinity);
  response.writeHead(206, { 'content-range': `bytes ${first}-${end - 1}/${file.length}` });
  response.end(file.subarray(Number(first), end));
});
server.listen(80, '127.0.0.1', () => console.log('listening'));
