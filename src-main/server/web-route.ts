import { scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import type { EngineClient } from '../../src-shared/contract/client.ts';
import { bearerOf, checkHost, checkSameOrigin, isSecret, type Site } from './guards.ts';
import { serverLimits } from './limits.ts';
import { sendPage } from './pages.ts';
import { notFound, Refusal, type Arrival, type Route } from './route.ts';
import { Sockets } from './sockets.ts';
import { serveWebSession } from './web-session.ts';

const SESSION_PATH = '/session';
const PROTOCOL = 'winch';
const PASS_BYTES = 24;

interface WebOptions {
  site: Site;
  token: string;
  connect(): Promise<EngineClient>;
}

/** A browser can set no header on a WebSocket, so the page sends the token as a subprotocol. */
function tokensIn({ request: { headers }, query }: Arrival): (string | null | undefined)[] {
  const encoded = /(?:^|[ ,])token\.([\w-]+)/.exec(headers['sec-websocket-protocol'] ?? '')?.[1];
  return [query.get('token'), bearerOf(headers), encoded && Buffer.from(encoded, 'base64url').toString()];
}

/**
 * The cookie's value, which admits to the page's files alone. Every other server on this host is sent it too, since
 * cookies ignore ports, so the token must be hard to guess from it.
 */
async function passFor(token: string): Promise<string> {
  const derived = await promisify<string, string, number, Buffer>(scrypt)(token, 'winch pages', PASS_BYTES);
  return derived.toString('hex');
}

/** The UI's files, and the contract over a WebSocket. */
export async function webRoute({ site, token, connect }: WebOptions): Promise<Route> {
  const pass = await passFor(token);
  const sockets = new Sockets(serverLimits.sessionMessageBytes, PROTOCOL);
  const sessions = new Set<Promise<void>>();

  function admit(arrival: Arrival, hasPass: boolean): void {
    checkHost(arrival.request.headers, site);
    checkSameOrigin(arrival.request.headers);
    if (!hasPass && !tokensIn(arrival).some((offered) => isSecret(offered, token)))
      throw new Refusal(401, 'The token is missing or wrong. Open the whole address that Winch gave you.');
  }

  return {
    async answer(exchange) {
      const { headers, socket } = exchange.request;
      const cookie = `winch-${socket.localPort}=${pass}`;
      const hasPass = (headers.cookie ?? '').split(/; */).some((offered) => isSecret(offered, cookie));
      admit(exchange, hasPass && !exchange.query.has('token'));
      if (!hasPass) exchange.response.setHeader('set-cookie', `${cookie}; Path=/; HttpOnly; SameSite=Strict`);
      await sendPage(exchange);
    },

    upgrade(upgrade) {
      admit(upgrade, false);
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
