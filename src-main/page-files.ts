// The built UI, as both the desktop and the server hand it to a browser.
import { readFile } from 'node:fs/promises';
import path from 'node:path';

/** It lets the page load its own files, and connect to nothing. */
export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** No built name starts with a dot or holds an escape, so no path that matches can leave the folder. */
const BUILT_FILE = /^(\/[\w-][\w.-]*)+$/;

/** The kinds of file that the page is built from. Nothing else is served. */
const contentTypes: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

/** Null unless a URL's path names one of the page's files in `folder`. */
export async function readPageFile(
  folder: string,
  urlPath: string,
): Promise<{ type: string; body: Buffer<ArrayBuffer> } | null> {
  const name = urlPath === '/' ? '/index.html' : urlPath;
  const type = contentTypes[path.extname(name)];
  const body = type && BUILT_FILE.test(name) && (await readFile(path.join(folder, name)).catch(() => null));
  return body ? { type, body } : null;
}
