// Downloads the intermediate certificate that a server left out. The request carries none of the download's secrets.
import type { Task } from '../../../../src-shared/task/index.ts';
import type { Body } from '../../network/body.ts';
import type { HttpRequest } from './delivery.ts';
import type { Head } from './exchange.ts';

/** Well below the usual time to connect, so that the user hears about the certificate and not about a timeout. */
const TIMEOUT_MS = 5000;
const MAX_REDIRECTS = 3;

type Send = (request: HttpRequest) => Task<{ head: Head; body: Body; close(): void }>;

function download(send: Send, url: URL, maxBytes: number, redirectsLeft: number): Task<Buffer, unknown> {
  const headers = { accept: '*/*', 'user-agent': 'Winch/1' };
  return send({ url, headers, connectMs: TIMEOUT_MS, headMs: TIMEOUT_MS }).then(({ head, body, close }) => {
    // A longer file is cut off, and then fails to parse.
    if (head.status === 200) return body.peek(() => false, maxBytes).finally(close);
    close();
    const target = head.headers.location === undefined ? null : URL.parse(head.headers.location, url.href);
    if (target?.protocol !== 'http:' || redirectsLeft === 0) throw new Error(`HTTP ${head.status}`);
    return download(send, target, maxBytes, redirectsLeft - 1);
  });
}

export async function fetchIssuer(send: Send, url: URL, maxBytes: number): Promise<Buffer> {
  return download(send, url, maxBytes, MAX_REDIRECTS).timeout(TIMEOUT_MS);
}
