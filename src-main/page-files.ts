// Reads the files of the built UI, for both the desktop window and the web server.
import { readFile } from 'node:fs/promises';
import path from 'node:path';

/** Allows the page to load its own files, and forbids all network connections. */
export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Excludes segments that start with a dot or contain a percent escape, so no matching path can leave the folder. */
const BUILT_FILE = /^(\/[\w-][\w.-]*)+$/;

/** The kinds of file that the page is built from. Nothing else is served. */
const contentTypes: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
};

/** Reads the file in `folder` that a URL's path names. Returns null if it is not one of the UI's files. */
export async function readPageFile(
  folder: string,
  urlPath: string,
): Promise<{ type: string; body: Buffer<ArrayBuffer> } | null> {
  const name = urlPath === '/' ? '/index.html' : urlPath;
  const type = contentTypes[path.extname(name)];
  if (!type || !BUILT_FILE.test(name)) return null;
  const body = await readFile(path.join(folder, name)).catch(() => null);
  return body ? { type, body } : null;
}
