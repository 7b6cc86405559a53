import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { send } from './body.ts';
import { notFound, Refusal, type Exchange } from './route.ts';

/** A bundle, in dist/main, and this file are both two folders below the package's root. */
const PAGES_FOLDER = path.join(import.meta.dirname, '../../dist/renderer');

/** No name starts with a dot or holds an escape, so none can leave the folder. */
const BUILT_FILE = /^(\/[\w-][\w.-]*)+$/;

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

const contentTypes: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

/** Answers with one of the files that the UI is built from. */
export async function sendPage({ request, response, path: asked }: Exchange): Promise<void> {
  if (request.method !== 'GET' && request.method !== 'HEAD') throw new Refusal(405, 'Pages can only be read');
  const name = asked === '/' ? '/index.html' : asked;
  const type = contentTypes[path.extname(name)];
  const body =
    type && BUILT_FILE.test(name) && (await readFile(path.join(PAGES_FOLDER, name)).catch(() => null));
  if (!body) throw notFound();
  response.setHeader('content-security-policy', CONTENT_SECURITY_POLICY);
  response.setHeader('cross-origin-resource-policy', 'same-origin');
  send(response, 200, type, body);
}
