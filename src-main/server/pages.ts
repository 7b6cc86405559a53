import path from 'node:path';
import { CONTENT_SECURITY_POLICY, readPageFile } from '../page-files.ts';
import { send } from './body.ts';
import { notFound, HttpError, type RequestContext } from './route.ts';

/** A bundle, in dist/main, and this file are both two folders below the package's root. */
const PAGES_FOLDER = path.join(import.meta.dirname, '../../dist/renderer');

/** Answers with one of the files that the UI is built from. */
export async function sendPage({ request, response, path: urlPath }: RequestContext): Promise<void> {
  if (request.method !== 'GET' && request.method !== 'HEAD')
    throw new HttpError(405, 'Pages can only be read');
  const file = await readPageFile(PAGES_FOLDER, urlPath);
  if (!file) throw notFound();
  response.setHeader('content-security-policy', `${CONTENT_SECURITY_POLICY}; connect-src 'self'`);
  response.setHeader('cross-origin-resource-policy', 'same-origin');
  send(response, 200, file.type, file.body);
}
