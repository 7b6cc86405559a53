import { readFile } from 'node:fs/promises';
import path from 'node:path';

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** The kinds of file that the page is built from. Nothing else is served. */
const contentTypes: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

/** Answers a request for one of the built page's files in `folder`. */
export async function pageResponse(folder: string, url: string): Promise<Response> {
  // Built names need no escapes, so the path is never decoded and cannot come to hold a separator.
  const { pathname } = new URL(url);
  const file = path.join(folder, pathname === '/' ? 'index.html' : pathname);
  const contentType = contentTypes[path.extname(file)];
  const body = contentType && file.startsWith(folder + path.sep) && (await readFile(file).catch(() => null));
  if (!body) return new Response(null, { status: 404 });
  return new Response(body, {
    headers: {
      'content-type': contentType,
      'content-security-policy': CONTENT_SECURITY_POLICY,
      'x-content-type-options': 'nosniff',
    },
  });
}
