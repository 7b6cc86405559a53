import type { IncomingMessage, ServerResponse } from 'node:http';
import { HttpError } from './route.ts';

/**
 * Rejects as soon as the body is known to be too long. Node discards the rest, so the client can still read the
 * error response.
 */
export function readBody(request: IncomingMessage, maxBytes: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    const rejectTooLarge = (): void =>
      reject(new HttpError(413, `A request can have at most ${maxBytes} bytes`));
    if (Number(request.headers['content-length']) > maxBytes) return rejectTooLarge();

    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= maxBytes) chunks.push(chunk);
      else rejectTooLarge();
    });
    request.on('end', () => resolve(Buffer.concat(chunks).toString()));
    request.on('error', reject);
  });
}

/** Undefined if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function send(response: ServerResponse, status: number, type: string, body: string | Buffer): void {
  response.writeHead(status, { 'content-type': type, 'content-length': Buffer.byteLength(body) }).end(body);
}

export function sendJson(response: ServerResponse, status: number, value: unknown): void {
  send(response, status, 'application/json; charset=utf-8', JSON.stringify(value));
}
