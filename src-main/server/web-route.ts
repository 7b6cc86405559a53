import { scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { sendFinishedFile } from './finished-file.ts';
import { bearerOf, checkHost, checkSameOrigin, matchesSecret, type HostPolicy } from './guards.ts';
import { serverLimits } from './limits.ts';
import { sendPage } from './pages.ts';
import { notFound, HttpError, type ParsedRequest, type Route } from './route.ts';
import { Sockets } from './sockets.ts';
import { serveWebSession } from './web-session.ts';

const SESSION_PATH = '/session';
/** Followed by a download's id. */
const FILES_PATH = '/files/';
const PROTOCOL = 'winch';
const COOKIE_BYTES = 24;

interface WebOptions {
  site: HostPolicy;
  token: string;
  connect(): Promise<EngineClient>;
}

/** A browser can set no header on a WebSocket, so the page sends the token as a subprotocol. */
function tokensIn({ request: { headers }, query }: ParsedRequest): (string | null | undefined)[] {
  const encoded = /(?:^|[ ,])token\.([\w-]+)/.exec(headers['sec-websocket-protocol'] ?? '')?.[1];
  return [query.get('token'), bearerOf(headers), encoded && Buffer.from(encoded, 'base64url').toString()];
}

/**
 * Derives the value of the cookie that grants access to the UI's files, and nothing else. Cookies ignore ports, so
 * every other server on this host receives it too, and the token must be hard to recover from it.
 */
async function deriveCookieValue(token: string): Promise<string> {
  const derived = await promisify<string, string, number, Buffer>(scrypt)(token, 'winch pages', COOKIE_BYTES);
  return derived.toString('hex');
}

/** Serves the web UI's files, finished downloads, and engine sessions over a WebSocket. */
export async function webRoute({ site, token, connect }: WebOptions): Promise<Route> {
  const cookieValue = await deriveCookieValue(token);
  const sockets = new Sockets(serverLimits.sessionMessageBytes, PROTOCOL);
  const sessions = new Set<Promise<void>>();

  function authorize(parsed: ParsedRequest, hasCookie: boolean): void {
    checkHost(parsed.request.headers, site);
    checkSameOrigin(parsed.request.headers);
    if (!hasCookie && !tokensIn(parsed).some((offered) => matchesSecret(offered, token)))
      throw new HttpError(401, 'The token is missing or wrong. Open the whole address that Winch gave you.');
  }

  return {
    async handle(context) {
      if (context.path.startsWith(FILES_PATH)) {
        authorize(context, false);
        return sendFinishedFile(context, context.path.slice(FILES_PATH.length), connect);
      }
      const { headers, socket } = context.request;
      const cookie = `winch-${socket.localPort}=${cookieValue}`;
      const hasCookie = (headers.cookie ?? '').split(/; */).some((offered) => matchesSecret(offered, cookie));
      authorize(context, hasCookie && !context.query.has('token'));
      if (!hasCookie)
        context.response.setHeader('set-cookie', `${cookie}; Path=/; HttpOnly; SameSite=Strict`);
      await sendPage(context);
    },

    upgrade(upgrade) {
      authorize(upgrade, false);
      if (upgrade.path !== SESSION_PATH) throw notFound();
      sockets.accept(upgrade, (socket) => {
        const session = serveWebSession(socket, connect).finally(() => sessions.delete(session));
        sessions.add(session);
      });
    },

    async close() {
      sockets.close();
      await Promise.all(sessions);
    },
  };
}
