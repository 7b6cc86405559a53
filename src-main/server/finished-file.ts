// Sends the file of a finished download, for the web UI's "Save to this device".
import { constants, open } from 'node:fs/promises';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { CommandError, type CommandErrorCode } from '../../src-shared/contract/command-error.ts';
import type { ByteRange } from '../../src-shared/contract/download.ts';
import { HttpError, type RequestContext } from './route.ts';

const statuses: Partial<Record<CommandErrorCode, number>> = {
  'unknown-id': 404,
  'wrong-state': 404,
  'not-allowed': 403,
};

async function locate(connect: () => Promise<EngineClient>, id: string): Promise<string> {
  const engine = await connect();
  try {
    return await engine.call('locateFile', { id });
  } catch (error) {
    const status = error instanceof CommandError && statuses[error.code];
    throw status ? new HttpError(status, error.message) : error;
  } finally {
    await engine.close();
  }
}

/** RFC 8187 allows fewer characters than `encodeURIComponent` leaves. */
const encodeName = (name: string): string =>
  encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);

/** The one form of range with which a browser resumes. A server may ignore any other, and send the whole file. */
function requestedRange(header: string | undefined, size: number): ByteRange | undefined {
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(header ?? '') ?? [];
  const range = { start: Number(first), end: last ? Math.min(size, Number(last) + 1) : size };
  return range.start < range.end ? range : undefined;
}

export async function sendFinishedFile(
  { request, response }: RequestContext,
  id: string,
  connect: () => Promise<EngineClient>,
): Promise<void> {
  if (request.method !== 'GET' && request.method !== 'HEAD')
    throw new HttpError(405, 'Files can only be read');
  const located = await locate(connect, id);
  const file = await open(located, constants.O_RDONLY | constants.O_NOFOLLOW);
  try {
    const { size, mtimeMs } = await file.stat();
    const etag = `"${size}-${mtimeMs}"`;
    const { range: rangeHeader, 'if-range': ifRange = etag } = request.headers;
    const range = ifRange === etag ? requestedRange(rangeHeader, size) : undefined;
    const { start, end } = range ?? { start: 0, end: size };
    response.writeHead(range ? 206 : 200, {
      // A downloaded page must never run with this origin, where it could read the token.
      'content-type': 'application/octet-stream',
      'content-disposition': `attachment; filename*=UTF-8''${encodeName(path.basename(located))}`,
      'content-security-policy': 'sandbox',
      'cross-origin-resource-policy': 'same-origin',
      'accept-ranges': 'bytes',
      etag,
      'content-length': end - start,
      ...(range && { 'content-range': `bytes ${start}-${end - 1}/${size}` }),
    });
    if (request.method === 'HEAD' || size === 0) response.end();
    else await pipeline(file.createReadStream({ start, end: end - 1, autoClose: false }), response);
  } finally {
    await file.close();
  }
}
